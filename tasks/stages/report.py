def report(job):
    (job.results / "report.html").write_text("")
