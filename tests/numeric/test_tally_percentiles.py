import numpy as np
import pytest

from tplogic.numeric.sampling.tally import Tally
from tplogic.numeric.ticks import AS_TICKS


@pytest.mark.parametrize(("values", "runs"), [(3, 2), (3, 500), (200, 20), (200, 5_000), (10**6, 30_000)])
def test_a_tally_cut_down_to_some_percentiles_keeps_them_and_their_errors(values, runs):
    tally = Tally.of(np.random.default_rng(runs).integers(0, values, runs))
    whole, cut = (one.distribution(AS_TICKS, 0, values) for one in (tally, tally.around(0.5, 0.8)))
    for share in (0.5, 0.8):
        assert (cut.percentile(share), cut.percentile_error(share)) == (
            whole.percentile(share),
            whole.percentile_error(share),
        )
    assert cut.mean == whole.mean and (runs < 1_000 or len(cut.points) < len(whole.points) / 4)
