# What happens around a run. The modules of gramless.study.scheduling give the reasons.
from gramless.study.scheduling.hooks import before_jobs, before_planning

before_planning(workflow, PLAN, rules.index.output)


onstart:
    before_jobs(workflow, PLAN)
