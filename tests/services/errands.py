"""Writes that each leave work to the background, and the check that it was all done, and done once."""

import uuid
from datetime import UTC, datetime

from tests.processes import wait_for


class Errands:
    """A failure to study, a plan that is due and a part that has run low."""

    def __init__(self, call):
        self.call, self.code, self.failures = call, uuid.uuid4().hex[:8], []
        self.asset = call.made("assets", site=1, code=self.code, name=self.code)
        self.part = call.made("parts", site=1, code=self.code, name=self.code)
        self.store = call.made("stores", site=1, name=self.code)
        call.made("stock-movements", part=self.part, store=self.store, kind="receipt", quantity=9)
        (stock,) = call.found(f"stock/?part={self.part}")
        assert call(f"stock/{stock['id']}/", {"manual_point": 5}, "PATCH")[0] == 200

    def file_failure(self):
        """Only an answer of success counts as a promise."""
        body = {"asset": self.asset, "failed_at": "2024-01-01T08:00", "restored_at": "2024-01-01T09:00"}
        status, record = self.call("failures/", body | {"description": "Trip"})
        if status == 201:
            self.failures.append(record["id"])
        return status

    def start(self):
        assert self.file_failure() == 201
        today = str(datetime.now(UTC).date())
        self.call.made("plans", asset=self.asset, title=self.code, every=1, unit="month", first_due=today)
        self.call.made("stock-movements", part=self.part, store=self.store, kind="issue", quantity=6)

    def mails_in(self, mailbox):
        return [
            mail for mail in mailbox.messages if self.code in mail.get_content() and "keeper" in mail["To"]
        ]

    def check_done_once(self, mailbox=None):
        found = self.call.found
        stored = [failure["id"] for failure in found(f"failures/?asset={self.asset}")]
        assert set(self.failures) <= set(stored)
        wait_for(
            lambda: [
                row for row in found(f"indicators/?asset={self.asset}") if row["failures"] == len(stored)
            ]
        )
        wait_for(lambda: found(f"work-orders/?asset={self.asset}"))
        wait_for(lambda: not any(job["waiting"] for job in self.call("jobs/")[1].values()))
        assert len(found(f"work-orders/?asset={self.asset}")) == 1
        assert len([alert for alert in found("alerts/") if alert["part"] == self.part]) == 1
        if mailbox:
            assert len(self.mails_in(mailbox)) == 1
