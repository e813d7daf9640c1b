import contextlib
import select
import socket

from tests.compose import service
from tests.processes import wait_for
from tests.services.errands import Errands


def has_alert(errands):
    return any(alert["part"] == errands.part for alert in errands.call.found("alerts/"))


def test_plans_stock_and_indicators_go_on_while_the_mail_server_says_nothing(server):
    with socket.create_server(("127.0.0.1", 0)) as silent, contextlib.ExitStack() as stack:
        # The usual pause after a timeout, in place of the tests' short one.
        settings = {"EMAIL_URL": f"smtp://127.0.0.1:{silent.getsockname()[1]}", "CMMS_CLAIM_SECONDS": "300"}
        stack.enter_context(service("worker", server.env | settings))
        Errands(server.call).start()
        wait_for(lambda: select.select([silent], [], [], 0)[0])
        stack.enter_context(silent.accept()[0])
        # Each makes more mail due, for which the worker's other process must not wait too.
        for _round in range(3):
            errands = Errands(server.call)
            errands.start()
            wait_for(lambda errands=errands: has_alert(errands))
        wait_for(lambda: server.call.found(f"work-orders/?asset={errands.asset}"))
        wait_for(
            lambda: [
                row for row in server.call.found(f"indicators/?asset={errands.asset}") if row["failures"]
            ]
        )
        other_connections = select.select([silent], [], [], 0)[0]
        assert other_connections == []
        assert server.call("jobs/")[1]["mail"]["waiting"] == 4
