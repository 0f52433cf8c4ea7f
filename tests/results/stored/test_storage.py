import errno
import json
import os
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr

import bayesvisc as bv
from bayesvisc.inference.arviz_lines import az
from bayesvisc.model.learned import LEARNED

KEPT = Path(__file__).parent / "files"


def assert_same_fit(loaded, fit):
    assert loaded.summary().equals(fit.summary())
    assert repr(loaded) == repr(fit)
    for name in ("recipe", "warnings", "notes", "seed", "versions", "rough"):
        assert getattr(loaded, name) == getattr(fit, name)
    assert loaded.draws().identical(fit.draws())
    assert loaded.data.to_frame().equals(fit.data.to_frame())
    np.testing.assert_equal(vars(loaded.posterior.loo), vars(fit.posterior.loo))
    np.testing.assert_equal(loaded.posterior.statistics, fit.posterior.statistics)


def test_a_fit_comes_back_whole_and_opens_in_arviz(cubic_fit, tmp_path):
    path = cubic_fit.save(tmp_path / "fit.nc")
    assert_same_fit(bv.load(path), cubic_fit)
    opened = az.from_netcdf(path)
    np.testing.assert_array_equal(opened.posterior["nu12"], cubic_fit.idata.posterior["nu12"])
    assert opened.log_likelihood["ln_viscosity"].shape == (4, 1000, 9)
    assert opened.sample_stats["diverging"].dtype == bool


def test_a_comparison_comes_back_whole_whatever_the_defaults_become(
    aqueous_comparison, tmp_path, monkeypatch
):
    expected = aqueous_comparison.predict(x=[0.2, 0.7], T=[305, 350])
    aqueous_comparison.save(tmp_path / "comparison.nc")
    for key in list(LEARNED):
        monkeypatch.delitem(LEARNED, key)
    loaded = bv.load(tmp_path / "comparison.nc")
    assert loaded.table.equals(aqueous_comparison.table)
    assert repr(loaded) == repr(aqueous_comparison)
    assert loaded.predict(x=[0.2, 0.7], T=[305, 350]).equals(expected)
    for name, fit in aqueous_comparison.fits.items():
        assert_same_fit(loaded.fits[name], fit)
        assert '"default"' not in json.dumps(fit.recipe.to_dict())


def test_rough_models_come_back_rough(comparison, tmp_path):
    loaded = bv.load(comparison.save(tmp_path / "comparison.nc"))
    assert loaded.table.equals(comparison.table)
    assert loaded.fits["linear"].rough
    assert_same_fit(loaded.fits["linear"], comparison.fits["linear"])


@pytest.mark.parametrize("kind", ["fit", "comparison"])
@pytest.mark.parametrize("version", [1, 2])
def test_results_stored_by_earlier_versions_keep_opening(version, kind, tmp_path):
    path = KEPT / f"format-{version}-{kind}.nc"
    expected = json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))
    result = bv.load(path)
    for model, medians in expected["medians"].items():
        fit = result.fits[model] if kind == "comparison" else result
        log_density = fit.target.log_density(fit.vectors[:1])[0]
        assert fit.summary()["median"].to_dict() == pytest.approx(medians, rel=1e-12)
        assert log_density == pytest.approx(expected["log_density"][model], rel=1e-7)
    predicted = result.predict(**expected["asked"])
    for column, values in expected["answer"].items():
        np.testing.assert_allclose(predicted[column], values, rtol=1e-9)
    assert bv.report(result, tmp_path / "report.html").stat().st_size > 10_000


def test_stored_isotherms_keep_their_two_sources():
    result = bv.load(KEPT / "format-2-isotherms.nc")
    assert len(result) == len(result.data.origins) == 2


@pytest.mark.parametrize("path", sorted(KEPT.glob("*.nc")), ids=lambda path: path.stem)
def test_every_stored_kind_predicts_as_it_did_and_saves_again(path, tmp_path):
    stored = json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))
    result = bv.load(path)
    again = bv.load(result.save(tmp_path / "again.nc"))
    assert repr(again) == repr(result)
    for expected in stored if isinstance(stored, list) else [stored]:
        for predicted in (one.predict(**expected["asked"]) for one in (result, again)):
            for column, values in expected["answer"].items():
                np.testing.assert_allclose(predicted[column], values, rtol=1e-9)


def test_foreign_damaged_and_newer_files(cubic_fit, tmp_path):
    whole = cubic_fit.save(tmp_path / "fit.nc").read_bytes()
    middle = whole.index(cubic_fit.vectors[:4].tobytes())
    path = tmp_path / "bad.nc"
    xr.Dataset({"a": ("b", [1.0])}).to_netcdf(path, engine="h5netcdf")
    cases = {
        b"": "is empty",
        b"x1,T\n": "not a bayesvisc result",
        path.read_bytes(): "not a bayesvisc result",
        whole[: len(whole) // 2]: "damaged or truncated",
        whole[:middle] + b"\xff" * 8 + whole[middle + 8 :]: "damaged or truncated",
    }
    for content, words in cases.items():
        path.write_bytes(content)
        with pytest.raises(bv.InputError, match=words):
            bv.load(path)
    with h5py.File(tmp_path / "fit.nc", "r+") as file:
        file.attrs["bayesvisc_format"] = 99
    for name, words in [("fit.nc", "format 99.*Upgrade"), ("absent.nc", "No such file")]:
        with pytest.raises(bv.InputError, match=words):
            bv.load(tmp_path / name)


@pytest.mark.parametrize(
    ("failure", "raised", "words"),
    [
        (OSError(errno.ENOSPC, ""), bv.InputError, "No space left"),
        (KeyboardInterrupt(), KeyboardInterrupt, None),
    ],
)
def test_a_full_disk_or_an_interrupt_leaves_the_old_file(
    cubic_fit, tmp_path, monkeypatch, failure, raised, words
):
    path = tmp_path / "fit.nc"
    path.write_text("earlier")

    def fail(_):
        raise failure

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised, match=words):
        cubic_fit.save(path)
    assert path.read_text() == "earlier"
    assert os.listdir(tmp_path) == ["fit.nc"]
