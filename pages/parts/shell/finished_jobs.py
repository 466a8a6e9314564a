"""Gives this tab's networks what ended while another page was open."""

from pages.parts.shell.state import KEPT_REPLICATIONS, REPLICATION_JOB, NetworkKey, workspace
from thp_core.analyses.checks.check import CheckRecord
from thp_core.analyses.checks.declaration import CHECK_KINDS, checks_of, keep_check
from thp_core.analyses.replication.declaration import REPLICATION
from thp_core.network.network import NetworkRecord
from thp_core.support.caches import remember


def collect_checks() -> None:
    """A cancelled check counts with the runs that it made, unless an earlier one made more."""
    current = workspace()
    for name in CHECK_KINDS:
        if (claim := current.jobs.get(name)) and claim.result:
            networks = current.kept(claim.key.fit).networks
            net = networks.get(claim.key.settings)
            if net and not (
                claim.cancelled and runs_of(checks_of(net).get(name)) > runs_of(claim.result)
            ):
                keep_check(net, claim.result)


def runs_of(check: CheckRecord | None) -> int:
    return check.arguments.get("runs", 0) if check else 0


def collect_replication(net: NetworkRecord) -> None:
    current = workspace()
    if (claim := current.jobs.get(REPLICATION_JOB)) and claim.result:
        remember(current.replications, claim.key.network, claim.result, KEPT_REPLICATIONS)
    found = current.replications.get(NetworkKey.of(net))
    if found is not REPLICATION.result(net):
        REPLICATION.keep(net, found)
        current.scenes = []
