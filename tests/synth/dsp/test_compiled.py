from synth.dsp.compiled import kernel


def test_a_kernel_runs_where_numba_has_nowhere_to_cache_it():
    homeless = eval("lambda x: x + 1")
    assert kernel(homeless)(1) == 2
