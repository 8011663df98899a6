"""Plain functions on polars tables: the stages, params, workspace, registry and reports."""
