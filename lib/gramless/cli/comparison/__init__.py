"""The work of `gramless compare`: the study `peers`, on one split of a user's file."""
