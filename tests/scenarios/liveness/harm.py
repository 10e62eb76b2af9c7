"""What no fault may do to a site."""

from tests.support.simulated_rig import HOUR

DRY_A_DAY_MS = {"influent": 3 * HOUR, "effluent": 4 * HOUR}


def assert_unharmed(site, faults):
    assert site.plant.totals.overflowed_l == 0
    for (pump, _), ms in site.dry_by_day.items():
        assert ms <= DRY_A_DAY_MS[pump] or pump + ":welded" in faults
