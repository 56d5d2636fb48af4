from tplogic import numeric


def test_ctrl_c_keeps_the_rows_so_far(cli, monkeypatch):
    calls, finish = [], numeric.finish

    def interrupted(*given):
        calls.append(given)
        if len(calls) > 2:
            raise KeyboardInterrupt
        return finish(*given)

    monkeypatch.setattr(numeric, "finish", interrupted)
    ran = cli("plans", "examples/rover.yaml")
    assert [line.split()[0] for line in ran.out.splitlines()] == ["#", "1", "2"]
    assert (ran.status, ran.err) == (130, "Stopped after 2 of the plans.\n")
