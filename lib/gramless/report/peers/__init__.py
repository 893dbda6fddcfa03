"""The exhibits of the comparison with peers."""

from gramless.study.peers.ratios import with_ratios

derive = with_ratios
