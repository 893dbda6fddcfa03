import json
from collections import Counter
from pathlib import Path

from gramless.report.agreement import write_versus
from gramless.study.errors import logged_errors
from gramless.study.findings.aggregate import collect_by_study

with logged_errors(snakemake.log[0]):
    params = snakemake.params
    shown, jobs, page = json.loads(params.presentation), json.loads(params.jobs), Path(snakemake.output[0])
    ran_here = [job for job in jobs if not job["earlier"] and not job["reason"]]
    own = collect_by_study(ran_here, Path(params.folder), shown["studies"])
    copied = Counter(job["labels"]["study"] for job in jobs if job["earlier"])
    print(write_versus(shown, own, copied, Path(params.reference), page))
    print(f"The comparison is {page}")
