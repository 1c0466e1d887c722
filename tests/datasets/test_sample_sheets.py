"""Which line of a sheet describes each sample, and what its cells mean."""

import pandas as pd
import pytest

import sklearn_dep as sd

from .test_files import said

T = "id,a,b,c,d\ng1,1,2,3,4\ng2,5,6,7,9\n"
GROUPS = ["x", "x", "y", "y"]


def test_row_numbers_from_r_are_not_taken_for_numbered_samples(read):
    sheet = '"","sample","group"\n"1",4,"y"\n"2",3,"y"\n"3",2,"x"\n"4",1,"x"\n'
    found = read(T.replace("a,b,c,d", "1,2,3,4"), sheet)
    assert found.samples.to_dict("list") == {"group": GROUPS}
    assert said(found, "column 'sample'")


@pytest.mark.parametrize(
    "sheet", ['"group"\n"a" "x"\n"b" "x"\n"c" "y"\n"d" "y"\n', ",group\na,x\nb,x\nc,y\nd,y\n"]
)
def test_a_sheet_of_one_column_from_r_or_pandas(read, sheet):
    assert read(T, sheet).samples["group"].tolist() == GROUPS


def test_the_column_that_is_plainly_the_name_wins(read):
    found = read(T, "matched_to,sample,group\nb,a,tumour\na,b,normal\nd,c,tumour\nc,d,normal\n")
    assert found.samples["group"].tolist() == ["tumour", "normal"] * 2
    assert found.samples["matched_to"].tolist() == ["b", "a", "d", "c"]


def test_two_columns_of_names_that_disagree_need_the_option(read):
    sheet = "left,right,group\nb,a,p\na,b,q\nd,c,r\nc,d,s\n"
    with pytest.raises(ValueError, match="sample_column='left' or 'right'"):
        read(T, sheet)
    assert read(T, sheet, sample_column="left").samples["group"].tolist() == list("qpsr")
    assert read(T, sheet, sample_column="right").samples["group"].tolist() == list("pqrs")
    with pytest.raises(ValueError, match=r"'middle'.*'left' or 'right' or 'group'"):
        read(T, sheet, sample_column="middle")


def test_two_columns_of_names_that_agree_need_none(read):
    found = read(T, "left,right,group\na,A,x\nb,B,x\nc,C,y\nd,D,y\n")
    assert found.samples["group"].tolist() == GROUPS


@pytest.mark.parametrize("cell", ["f1;f2", '"f1;f2"', "f1;f2;f3;f4", "f1|f2"])
def test_another_separator_within_cells(read, cell):
    lines = [f"{name},{group},{cell}" for name, group in zip("abcd", GROUPS, strict=True)]
    found = read(T, "\n".join(["sample,group,files", *lines]))
    assert found.samples.to_dict("list") == {"group": GROUPS, "files": [cell.strip('"')] * 4}


def test_lines_for_lanes_are_merged(read):
    sheet = "sample,fastq,group\na,1.fq,x\na,2.fq,x\nb,3.fq,x\nc,4.fq,y\nd,5.fq,y\n"
    found = read(T, sheet)
    assert found.samples["group"].tolist() == GROUPS
    assert found.samples.loc["a", "fastq"] == "1.fq;2.fq"
    with pytest.raises(ValueError, match=r"'a'.*disagree on 'group'"):
        read(T, sheet.replace("2.fq,x", "2.fq,y"))


@pytest.mark.parametrize(
    ("in_table", "in_sheet"),
    [
        ("LFQ intensity C{}", "C{}"),
        ("00{}", "{}"),
        ("{}", "0{}"),
        ("X{}", "{}"),
        ("S{}", "run_S{}"),
    ],
)
def test_a_shared_beginning_and_leading_zeros_are_ignored(read, in_table, in_sheet):
    table = T.replace("a,b,c,d", ",".join(map(in_table.format, "1234")))
    lines = [f"{in_sheet.format(i + 1)},{GROUPS[i]}" for i in (2, 0, 3, 1)]
    assert read(table, "\n".join(["sample,group", *lines])).samples["group"].tolist() == GROUPS


def test_a_sheet_that_matches_nothing_quotes_both_sides_of_the_table(read):
    with pytest.raises(ValueError, match=r"'p', 'q'.*header 'a', 'b'.*first column 'g1'"):
        read(T, "sample,group\np,x\nq,y\n")


@pytest.mark.parametrize("labels", [["None", "None", "10", "10"], ["1.1", "1.1", "1.10", "1.10"]])
def test_labels_stay_apart(read, labels):
    lines = map(",".join, zip("abcd", labels, strict=True))
    found = read(T, "\n".join(["sample,label", *lines]))
    assert found.samples["label"].tolist() == labels
    rows = pd.concat([found.data] * 3, ignore_index=True)
    ranking = sd.rank_features(rows, pd.concat([found.samples["label"]] * 3, ignore_index=True))
    assert sorted(ranking.classes) == sorted(set(labels))


def test_numbers_with_a_gap_stay_numbers(read):
    ages = read(T, "sample,age\na,41\nb,NA\nc,7.5\nd,60\n").samples["age"]
    assert ages.fillna(-1).tolist() == [41, -1, 7.5, 60]


def test_a_sheet_whose_name_holds_cls_is_still_a_table(tmp_path):
    (tmp_path / "t.csv").write_text(T)
    (tmp_path / "pheno.cls.csv").write_text("sample,group\nd,y\nc,y\nb,x\na,x\n")
    found = sd.read_expression(tmp_path / "t.csv", samples=tmp_path / "pheno.cls.csv")
    assert found.samples["group"].tolist() == GROUPS
