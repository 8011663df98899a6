"""The MLflow store: runs, registered models and their aliases."""
