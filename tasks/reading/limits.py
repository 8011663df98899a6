"""What the readers refuse at once, and how much they hold in memory."""

FILE_BYTES = 32 * 2**30
UNPACKED_BYTES = 32 * 2**30
# Telemetry packs about 10 to 300 to 1; only an archive made to fill a disk goes far beyond.
UNPACKED_RATIO = 1000
RATIO_FREE_BYTES = 256 * 2**20
# Workbooks and MATLAB files cannot be read in pieces.
WHOLE_FILE_BYTES = 2 * 2**30
ARCHIVE_MEMBERS = 100_000
ARCHIVE_DEPTH = 3
COLUMNS = 10_000
PROBES = 2_000
LINE_CHARACTERS = 2**20
NAME_CHARACTERS = 200

CHUNK_CHARACTERS = 24 * 2**20
BLOCK_CELLS = 8_000_000
