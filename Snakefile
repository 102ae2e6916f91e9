# Runs one study file, and makes its trials, tables, figures and report. The rules are in workflow/.
#
#   snakemake --cores all                               runs config.yaml
#   snakemake --cores all --configfile studies/X.yaml   runs that study alone
#
# There is no `configfile:` directive, which would merge config.yaml into every other study.


include: "workflow/Snakefile"


rule all:
    input:
        rules.study.input,
    localrule: True
