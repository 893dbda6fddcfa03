import json
from pathlib import Path

from gramless.report.agreement import write_verify
from gramless.study.errors import StudyError, logged_errors
from gramless.study.findings.aggregate import collect_by_study
from gramless.study.running.kept import forget_kept

with logged_errors(snakemake.log[0]):
    params = snakemake.params
    jobs = json.loads(params.jobs)
    own = collect_by_study(jobs, Path(params.folder), dict.fromkeys(job["labels"]["study"] for job in jobs))
    forget_kept(Path(params.folder))
    verification = write_verify(json.loads(params.presentation), own, Path(params.reference), Path(params.page))
    print(verification.summary)
    print(f"The comparison is {params.page}")
    if not verification.passed:
        raise StudyError("this run does not confirm the committed results.")
