# Where the data come from is no parameter of the rule: the same bytes from another place refit nothing.
MIRROR = str(PLAN.config.mirror or "")
PUBLISHERS = PLAN.config.publishers


rule prepare:
    output:
        directory("data/prepared/{name}"),
    log:
        "logs/prepare/{name}.log",
    params:
        entry=lambda wildcards: PLAN.data_entry(wildcards.name),
        attempt=lambda wildcards: PLAN.data_attempt(wildcards.name),
        digest=PLAN.data_digest(),
    message:
        "Preparing {wildcards.name}"
    shell:
        "{PYTHON:q} -m gramless.study.data.prepare {wildcards.name:q} {params.entry:q}"
        " --attempt {params.attempt:q} --mirror {MIRROR:q} --publishers {PUBLISHERS} 2> {log:q}"
