"""Headers as labs and journals write them. Every number here is simulated."""

import io

import pint
import pytest

import bayesvisc as bv
from bayesvisc.data.units import parse_temperature, parse_unit


def read(text, **options):
    return bv.read(io.StringIO(text), **options)


def first_value(header, cell, name):
    lines = [f"x1\t{header}", f"0.2\t{cell}", f"0.8\t{cell}"]
    if name not in ("eta", "nu"):  # a table must have a viscosity
        lines = [f"{lines[0]}\teta [cP]", f"{lines[1]}\t2", f"{lines[2]}\t2"]
    data = read("\n".join(lines), temperature=300)
    return data.properties[name][0]


def each_header(cases):
    """One case for each of the headers that end a case, with bars between them."""
    return [(*rest, header) for *rest, headers in cases for header in headers.split("|")]


ETA = {
    "0.89": "η/mPa·s|η/(mPa s)|η (cP)|µ [cP]|Viscosity, mPa.s|VISCOSITY (MPA S)|visc_cP"
    "|eta_mPas|Visc. in cps|cP|Dynamic viscosity η / mPa s|η exp/(mPa·s)|ηexp (mPa s)"
    "|η_obs [centipoise]|10³ η/(Pa·s)|103η/Pa s|η·10³/Pa·s|η × 10³ (Pa s)"
    "|η × 10⁻³ (Pa s)|η (×10⁻³ Pa·s)|η/(10⁻³ Pa s)|η/10-3 kg m-1 s-1|η (mN s/m2)"
    r"|eta [1e-3 Pa*s]|$\eta$ / mPa$\cdot$s|Viskosität [mPas]|viscosity (mPa-s)"
    "|Mean viscosity (cP)|η × 10² (P)|n (cP)|ηᵃ/mPa s|Viscosity (η) (cP)|ηmix/mPa s"
    "|viscosity_mPa_s|η12/mPa s|Viscosity (mPa/s)|η x 10^3 / N s m-2|viscosité (mPa·s)",
    "0.00089": "η/Pa s|mu (Pa.s)|viscosity [kg/(m s)]|η/N·s·m⁻²|eta (Pa*s)|viscosity (kg/m.s)"
    "|viscosity (kg/m-s)",
    "0.0089": "η/P|viscosity (poise)|η (g/cm s)|η [dyn s/cm2]",
    "8.9": "η/mP|η (millipoise)|10⁴ η/(Pa s)|η × 10³/P",
    "890": "η/µPa·s|eta (uPa s)|η×10³ (cP)|1000 η/mPa s",
}
OTHERS = [
    ("nu", 0.89, "0.89", "ν/mm²·s⁻¹|KV (cSt)|v (cSt)|viscosity [mm^2/s]|Kin. visc. (cs)"),
    ("nu", 0.89, "0.89", "10⁶ ν/m² s⁻¹|ν×10⁶ (m2/s)|ν/(10⁻⁶ m²/s)|kinematic_viscosity_cSt|KV"),
    ("nu", 0.89, "0.89", "nu_mm2_s|μ (centistokes)|106ν/m2·s–1"),
    ("nu", 0.89, "0.0089", "ν/St|ν (cm2/s)"),
    ("rho", 997, "0.997", "ρ/g·cm⁻³|d (g/mL)|Density (g/cc)|10⁻³ ρ/(kg m⁻³)|ρ×10⁻³ (kg/m3)"),
    ("rho", 997, "0.997", "ρ × 10³ (kg/m3)|density"),
    ("rho", 997, "997", "ρ/kg m-3|rho (g/L)|Dichte / kg/m³|density|rho_kg_m3"),
    ("u", 1497, "1497", "u/m·s⁻¹|U (m/s)|c (m s-1)|Speed of sound (m/s)"),
    ("u", 1497, "1497", "Ultrasonic velocity, U (ms-1)|u/(m/s)"),
    ("u", 1497, "1.497", "u/km s-1|10⁻³ u/m s⁻¹"),
    ("epsilon", 78.4, "78.4", "ε|Dielectric constant|epsilon [1]|εr|relative permittivity"),
    ("pandey_calc", 0.9, "0.9", "pandey_calc [mPa s]"),
    *(("eta", 0.89, cell, headers) for cell, headers in ETA.items()),
]


@pytest.mark.parametrize(("name", "value", "cell", "header"), each_header(OTHERS))
def test_a_property_is_read_in_standard_units(name, value, cell, header):
    assert first_value(header, cell, name) == pytest.approx(value, rel=1e-12)


DERIVED = (
    "Δη/mPa s|∆η (cP)|δη|ηE/mPa s|η^E|ηᴱ (mPa s)|eta_E|η calc|ηcal/mPa s|eta_pred [cP]"
    "|Calculated viscosity (cP)|ln(η/η0)|ln(ηV)|ln η (calc)|Excess viscosity (cP)"
    "|viscosity deviation|d_eta|deltaEta|η (lit.)|η/mPa s (calc.)|ηr|Viscosity index|η/η0|1/η"
    "|ν McAllister (cSt)|relative viscosity|Δ ln η|η - ηid|u(η)/mPa s|ln ηr|eta_fit|ηsp|Deta"
    "|ηlit/mPa s|viscosity (model)|η*E|η Eq. 3|sd viscosity|10³ Δη/Pa s|etaE (cP)|visc_calc|ηid"
    "|DELTA ETA"
)


@pytest.mark.parametrize("header", DERIVED.split("|"))
def test_a_derived_column_is_never_the_measurement(header):
    with pytest.raises(bv.InputError):
        read(f"x1\tT/K\t{header}\n0.2\t300\t0.5\n0.8\t300\t0.6")
    data = read(f"x1\tT/K\t{header}\tη/mPa s\n0.2\t300\t0.5\t1.5\n0.8\t300\t0.6\t1.6")
    assert data.properties.keys() == {"eta"}
    assert data.properties["eta"].tolist() == [1.5, 1.6]


FRACTIONS = [
    ("x", "0.25", "x1|X1|x₁|x_1|x|x(1)|xA|χ1|Mole fraction|mole fraction x1|x_ethanol|xEtOH"),
    ("x", "0.25", "x (ethanol)|x1 (ethanol)|Mole fraction of ethanol|ethanol mole fraction"),
    ("x", "0.25", "mol frac 1|x1 [-]|x1 (mol/mol)|xethanol|Molenbruch|mole_fraction_ethanol"),
    ("x", "0.25", "Mole fraction of ethanol (x1)|Mole fraction (x1)|x1ᵃ|Ethanol (x1)|x1/-"),
    ("x", "0.75", "x2|x_water|x(H2O)|xB|mole fraction of component 2|Mole fraction water, x2"),
    ("x", "0.75", "water mole fraction"),
    ("x", "25", "mol%|mol % ethanol|100 x1|x1 (%)|ethanol (mol%)|x1 × 100|Mole percent|x1/%"),
    ("x", "25", "mole_percent_1"),
    ("w", "0.25", "w1|ω1|mass fraction|weight fraction ethanol|w(EtOH)|wt. frac.|w1 (g/g)|w/w"),
    ("w", "75", "wt% water|water wt.%|% w/w water|100w2|Water (% by weight)|mass % H2O"),
    ("w", "75", "water (%, w/w)|wt_pct_water"),
    ("phi", "0.25", "φ1|ϕ1|phi1|Φ1|volume fraction of ethanol"),
    ("phi", "25", "vol%|% v/v ethanol|Ethanol (vol. %)|ethanol % (v/v)"),
]
TO_MOLES = {"x": (1, 1), "w": (1 / 46.07, 1 / 18.02), "phi": (785 / 46.07, 997 / 18.02)}


@pytest.mark.parametrize(("basis", "cell", "header"), each_header(FRACTIONS))
def test_a_quarter_of_ethanol(basis, cell, header):
    above = "# components: ethanol + water\n# molar_masses: 46.07, 18.02\n# densities: 785, 997\n"
    data = read(f"{above}{header}\tT/K\teta/cP\n{cell}\t300\t1\n{cell}\t310\t2")
    ethanol, water = TO_MOLES[basis]
    assert data.fractions[0, 0] == pytest.approx(ethanol / (ethanol + 3 * water))


TEMPERATURES = [
    ("298.15", "T/K|T (K)|T|Temperature [kelvin]|T_K|temp, K|TEMPERATURE (K)|T (°K)|T K|TK"),
    ("25", "t/°C|θ/℃|T (ºC)|Temp (deg C)|T_C|T°C|temperature|Temp. oC|T [degC]|Bath temp (C)"),
    ("77", "T (°F)|temp_F"),
    ("25 °C", "T"),
    ("77F", "Temperature"),
]


@pytest.mark.parametrize(("cell", "header"), each_header(TEMPERATURES))
def test_temperature(header, cell):
    data = read(f"x1\t{header}\tt/s\teta/cP\n0.2\t{cell}\t120\t1\n0.8\t{cell}\t150\t2")
    assert data.temperature == pytest.approx([298.15, 298.15])


UNCERTAINTIES = [
    ("0.02", "u(η)|u(η)/mPa s|u(eta) [mPa s]|sd|±|uncertainty|Std. Dev. (cP)|σ(η)|u_eta|eta_err"),
    ("0.02", "uc(η)|σ (mPa s)|STDEV"),
    ("±0.02", "viscosity uncertainty (cP)"),
    ("0.04", "U(η)|Expanded uncertainty (k=2)|U95 (cP)"),
    ("20", "u(η)/µPa s|10³ u(η)/mPa s"),
    ("0.01", "ur(η)"),
    ("1", "RSD (%)|100 ur(η)"),
    ("1%", "uncertainty"),
    ("2", "Ur(η)/%"),
]


@pytest.mark.parametrize(("cell", "header"), each_header(UNCERTAINTIES))
def test_an_uncertainty_of_one_per_cent(header, cell):
    rows = f"0.2\t300\t0.1\t2\t{cell}\n0.8\t300\t0.1\t2\t{cell}"
    data = read(f"x1\tT/K\tu(T)/K\teta/cP\t{header}\n{rows}")
    assert data.uncertainty == pytest.approx([0.01, 0.01])


@pytest.mark.parametrize(
    "header", ["u(T)/K", "u(x1)", "u(ρ)/kg m-3", "σ/mN m-1", "density error", "nD", "VE/cm3 mol-1"]
)
def test_other_columns_are_no_uncertainty_of_the_viscosity(header):
    data = read(f"x1\tT/K\teta/cP\t{header}\n0.2\t300\t2\t0.02\n0.8\t300\t2\t0.02")
    assert list(data.to_frame()) == ["x1", "x2", "T [K]", "eta [mPa s]"]


def test_units_agree_with_pint():
    registry = pint.UnitRegistry()
    standard = {"eta": "mPa*s", "nu": "mm**2/s", "rho": "kg/m**3", "u": "m/s", "p": "MPa", "T": "K"}
    dynamic = "cP poise Pa*s uPa*s lb/(ft*s) lb/(ft*hr) lbf*s/ft^2 dyn*s/cm^2"
    kinematic = "cSt St ft^2/s m^2/s"
    others = "g/cm^3 kg/L lb/ft^3 kg/dm^3 ft/s cm/s MPa bar atm psi torr degC degF"
    others += " Pa GPa kbar ksi kgf/cm^2 N/mm^2"
    for text in f"{dynamic} {kinematic} {others}".split():
        unit = parse_unit(text)
        expected = registry.Quantity(3.0, text).to(standard[unit.quantity]).magnitude
        assert 3 * unit.factor + unit.offset == pytest.approx(expected, rel=1e-6), text


@pytest.mark.parametrize("text", ["25", "warm", "-300C", "25 m/s", "nan", "", "1e400"])
def test_what_is_no_clear_temperature_is_refused(text):
    with pytest.raises(bv.InputError):
        parse_temperature(text)
