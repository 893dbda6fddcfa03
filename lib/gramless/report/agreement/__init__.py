"""Compare the results that ran here with the reference results, seed by seed."""

from gramless.report.agreement.verify import Verification, write_verify
from gramless.report.agreement.versus import write_versus

__all__ = ["Verification", "write_verify", "write_versus"]
