"""Background work is a fact in the database; a job is an idempotent function that claims such facts.

A nudge only makes a job run sooner, so a lost one delays work and loses none.
"""
