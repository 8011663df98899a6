"""The pipeline's stages. Each reads the stages before it and replaces its own folder."""
