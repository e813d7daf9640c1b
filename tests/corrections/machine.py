"""The same facts, entered twice: once cleanly, and once out of order with mistakes that are then corrected."""

import time_machine
from django.db import transaction
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, rule, run_state_machine_as_test

from core.access.services.sites import create_site, update_site
from tests.support import paris

NOW = paris("2024-06-01 12:00")


class Story:
    """The facts of one subject. It types them into the messy site as they come, and remembers what is true."""

    def __init__(self, site, clock):
        self.site = site
        self.clock = clock

    def steps(self):
        """Those that are possible now. Each takes a function that draws from a strategy."""
        raise NotImplementedError

    def correct_what_is_left(self):
        raise NotImplementedError

    def enter_cleanly(self, site):
        """The true facts, in the order in which they happened."""
        raise NotImplementedError

    def figures(self, site):
        raise NotImplementedError


def new_site(code):
    site = create_site(None, code=code, name=code, time_zone="Europe/Paris", currency="EUR")
    # Otherwise observation would begin with the first entry, which differs between the two sites.
    return update_site(None, site, recording_since=NOW)


def check_stories(*kinds, examples, steps):
    class Twins(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            self.savepoint = transaction.savepoint()
            clock.move_to(NOW)
            self.messy = new_site("MESSY")
            self.stories = [kind(self.messy, clock) for kind in kinds]
            self.is_whole = True

        @rule(data=st.data())
        def step(self, data):
            # Hypothesis may abandon an example in the middle of a step.
            self.is_whole = False
            story = self.stories[data.draw(st.integers(0, len(kinds) - 1))]
            steps = story.steps()
            steps[data.draw(st.integers(0, len(steps) - 1))](data.draw)
            self.is_whole = True

        def teardown(self):
            try:
                if self.is_whole:
                    self.compare()
            finally:
                transaction.savepoint_rollback(self.savepoint)

        def compare(self):
            clean = new_site("CLEAN")
            for story in self.stories:
                story.correct_what_is_left()
            for story in self.stories:
                story.enter_cleanly(clean)
            for story in self.stories:
                assert story.figures(self.messy) == story.figures(clean)

    chosen = settings(
        max_examples=examples, stateful_step_count=steps, suppress_health_check=list(HealthCheck)
    )
    with time_machine.travel(NOW) as clock:
        run_state_machine_as_test(Twins, settings=chosen)
