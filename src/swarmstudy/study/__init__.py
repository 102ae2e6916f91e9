"""The data model of a study: its problems, its contestants and their runs.

A contestant is an algorithm that is compared, whether it is run here or its results are imported.
`study_file` builds the model from the YAML file. The workflow, the analysis and the report read it.
"""
