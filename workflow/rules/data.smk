# Where the data come from is no parameter of the rule: the same bytes from another place refit nothing.
MIRROR = str(PLAN.config.mirror or "")
PUBLISHERS = PLAN.config.publishers


# Compute nodes may have no internet. Progress goes to the terminal as well as to the log.
rule fetch:
    output:
        "data/sources/{name}.json",
    log:
        "logs/fetch/{name}.log",
    retries: 0
    localrule: True
    params:
        files=lambda wildcards: PLAN.data_files(wildcards.name),
        attempt=lambda wildcards: PLAN.data_attempt(wildcards.name),
    message:
        "Fetching {wildcards.name}"
    shell:
        "{PYTHON:q} -m gramless.study.data.fetch {wildcards.name:q} {params.files:q} --attempt {params.attempt:q}"
        " --mirror {MIRROR:q} --publishers {PUBLISHERS} 2>&1 | tee {log:q} >&2"


rule prepare:
    input:
        "data/sources/{name}.json",
    output:
        directory("data/prepared/{name}"),
    log:
        "logs/prepare/{name}.log",
    retries: RETRIES
    resources:
        **asking_for(lambda wildcards: PLAN.data_cost(wildcards.name)),
    params:
        entry=lambda wildcards: PLAN.data_entry(wildcards.name),
        digest=PLAN.data_digest(),
    message:
        "Preparing {wildcards.name}"
    shell:
        "{PYTHON:q} -m gramless.study.data.prepare {wildcards.name:q} {params.entry:q} 2> {log:q}"
