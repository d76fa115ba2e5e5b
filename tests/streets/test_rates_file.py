import pytest

import tldash as tl

RATES = [8.89, 12, 0.125]
GOOD = {
    "one on a line": "8.89\n12\n0.125\n\n",
    "decimal commas": "8,89\r\n12\r\n0,125",
    "old Mac": "rate\r8.89\r12\r0.125\r",
    "one line": "8.89, 12, 0.125",
    "one line of commas": "rates;8,89;12;0,125",
    "labels": "ATG    8.89\nACT    12\nTTG    0.125\n",
    "labels and commas": "ATG 8,89\nACT 12\nTTG 0,125\n",
    "a count": "1,8.89\n2,12\n3,0.125",
    "a spreadsheet": "sep=;\nGène n° 5;;\n;;\nSite;Taux;\n0;8,89;\n1;12;\n2;0,125;\n;;\n",
    "quoted": '"site","rate"\n"1","8,89"\n"2","12"\n"3","0,125"',
    "several columns": "site\terror\tRate (1/s)\n1\t0.1\t8.89\n2\t0.1\t12\n3\t0.2\t0.125",
    "Fortran": "# from run 7\n  8.89D+000 # first\n  1.2E1\n  1.25E-001  \n",
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("text", GOOD.values(), ids=GOOD)
def test_usual_forms(tmp_path, text, encoding):
    (tmp_path / "rates").write_bytes(text.encode(encoding))
    assert tl.read_rates(tmp_path / "rates").tolist() == RATES


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,5\n2,7\n3,1", "line 3: '3,1' could give the rate 1 or 3.1"),
        ("2\n1,250\n3", "line 2: '1,250' could be 1.25 or 1250"),
        ("0.5\n0,7", "line 2: '0,7' has another decimal mark"),
        ("0.5 0.6\n0.7 0.8", "line 1: say with column= which of 1, 2"),
        ("bond,rate\n250,0.5\n300,0.5", "line 2: bond 250 is out of turn"),
        ("0.5\n\n0.6\n0.7", "line 2 is blank"),
        ("n/a\n0.6\n0.7", "line 1: 'n/a' is no number"),
        ("name,rate\nATG,soon\nACT,0.6\nTTG,0.7", "line 2: 'soon' is no number"),
        ("Infinity\n0.6\n0.7", "line 1: 'Infinity' is no number"),
        ("0.5\n#DIV/0!\n0.7", "line 2: '#DIV/0!' is no number"),
        ("ATG\nACT 0.6\nTTG 0.7", "line 1: a rate is missing"),
        ("ATG;0,5\nACT;\nTTG;0,7", "line 2: a rate is missing"),
        ("ATG 0.5\nACT 0.6\nTotal 1.1", "line 3: 'Total' looks like a summary"),
        ("0.5\n-0.6", "line 2: the rate must be a number from 0 to 100, not -0.6"),
        ("0.5\nnan", "line 2: the rate must be"),
        ("0.5\n0.6 0.1\n0.7", "line 2 has 2 entries"),
        ("rate\n", "no numbers"),
        ("PK\x03\x04", "save the table as CSV"),
    ],
)
def test_what_is_unclear_is_refused_with_its_line(tmp_path, text, message):
    (tmp_path / "rates").write_text(text, encoding="utf-8")
    with pytest.raises(ValueError, match=message):
        tl.read_rates(tmp_path / "rates")


@pytest.mark.parametrize("column", ["b", 2])
def test_a_column_can_be_chosen(tmp_path, column):
    (tmp_path / "rates").write_text("a b\n0.5 0.6\n0.7 0.8", encoding="utf-8")
    assert tl.read_rates(tmp_path / "rates", column).tolist() == [0.6, 0.8]
