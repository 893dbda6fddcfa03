import json
from pathlib import Path

from gramless.study.errors import logged_errors
from gramless.study.findings.aggregate import collect
from gramless.study.findings.provenance import write_provenance
from gramless.study.running.kept import forget_kept
from gramless.study.tables import write_table

with logged_errors(snakemake.log[0]):
    earlier = Path(snakemake.params.earlier) if snakemake.params.earlier else None
    results, traces = collect(json.loads(snakemake.params.jobs), Path(snakemake.params.folder), earlier)
    write_table(results, Path(snakemake.output.results))
    write_table(traces, Path(snakemake.output.traces))
    write_provenance(
        Path(snakemake.output.provenance),
        Path(snakemake.params.project),
        datasets=results.query("status == 'ok'")["data"].unique(),
        earlier=earlier / "provenance.json" if earlier else None,
    )
    forget_kept(Path(snakemake.params.folder, snakemake.wildcards.study))  # Snakemake has seen all its jobs finish
