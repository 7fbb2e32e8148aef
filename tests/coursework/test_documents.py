"""Answers in Word documents and in the online text of a course system."""

import io
from pathlib import Path

import docx
import pytest
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Inches

import derive
from derive.base.errors import DeriveError
from derive.coursework.webtext import read_page
from derive.coursework.word import read_document
from tests.coursework.classes import FORMULA, RIGHT, SLIP, answers, zipped


def saved(document):
    document.save(file := io.BytesIO())
    return file.getvalue()


def lines(document):
    return read_document(io.BytesIO(saved(document)), "a.docx", 1 << 18).text.split("\n")


def typed(text, style=None):
    document = docx.Document()
    for line in text.splitlines():
        document.add_paragraph(line, style)
    return document


def with_xml(*paragraphs):
    document = docx.Document()
    for xml in paragraphs:
        document.element.body.append(parse_xml(f"<w:p {nsdecls('w', 'm')}>{xml}</w:p>"))
    return document


def run(text, properties=""):
    return f"<w:r><w:rPr>{properties}</w:rPr><w:t>{text}</w:t></w:r>"


def math(text):
    return f"<m:r><m:t>{text}</m:t></m:r>"


def braces(*parts):
    signs = '<m:dPr><m:begChr m:val="{"/><m:sepChr m:val=","/><m:endChr m:val="}"/></m:dPr>'
    return f"<m:d>{signs}{''.join(f'<m:e>{part}</m:e>' for part in parts)}</m:d>"


def test_documents_and_online_text_are_marked(cli):
    refutation = typed("{p}\n{~p, q}\n{~q}\n{q} from 1, 2\n□ from 3, 4", "List Number")
    refutation.sections[0].header.paragraphs[0].text = "Jane Doe"
    Path("f.txt").write_text("{{p}, {~p, q}, {~q}}")
    cli("grade", "f.txt", zipped({"a.docx": saved(refutation)}), "-o", "marks")
    assert answers()[0]["status"] == "verified"
    assert "passed over the header: Jane Doe" in Path("marks/feedback/a.txt").read_text("utf-8")
    Path("f.txt").write_text(FORMULA)
    body = RIGHT.replace("\n", "<br>")
    files = {
        "a.docx": saved(typed(SLIP)),
        "b.DOCX": saved(typed(RIGHT))[:-40],
        "c_1_assignsubmission_onlinetext/onlinetext.html": f"<html><body><p>{body}</p>",
        "d_1_text.html": f"<title>W: D</title><h1>Week {{1}}: D</h1><div>{body}</div>",
        "e_1_link.html": "<a href='x'>x</a>",
    }
    cli("grade", "f.txt", zipped(files), "-o", "marks")
    expected = ["wrong", "unreadable", "verified", "verified", "unreadable"]
    assert [row["status"] for row in answers()] == expected
    assert "   3  {{~r}}" in Path("marks/feedback/a.txt").read_text("utf-8")


def test_numbers_of_lists_on_several_levels_and_started_anew():
    def item(id, depth, text):
        number = f'<w:numPr><w:ilvl w:val="{depth}"/><w:numId w:val="{id}"/></w:numPr>'
        return f"<w:pPr>{number}</w:pPr>{run(text)}"

    def level(depth, style, text):
        return (
            f'<w:lvl w:ilvl="{depth}"><w:start w:val="1"/><w:numFmt w:val="{style}"/>'
            f'<w:lvlText w:val="{text}"/><w:pPr><w:ind w:left="{720 * depth}"/></w:pPr></w:lvl>'
        )

    items = [(91, 0, "p"), (91, 1, "q"), (91, 1, "r"), (91, 2, "s"), (91, 0, ""), (91, 1, "t")]
    document = with_xml(*(item(*each) for each in [*items, (92, 0, "u"), (92, 0, "w")]))
    levels = level(0, "decimal", "%1.") + level(1, "lowerLetter", "Case %1%2:")
    anew = '<w:lvlOverride w:ilvl="0"><w:startOverride w:val="7"/></w:lvlOverride>'
    document.part.numbering_part.element.extend(
        parse_xml(
            f'<w:numbering {nsdecls("w")}><w:abstractNum w:abstractNumId="90">{levels}'
            f"{level(2, 'bullet', 'o')}</w:abstractNum>"
            '<w:num w:numId="91"><w:abstractNumId w:val="90"/></w:num>'
            f'<w:num w:numId="92"><w:abstractNumId w:val="90"/>{anew}</w:num></w:numbering>'
        )
    )
    expected = "1. p|    Case 1a: q|    Case 1b: r|        s||    Case 2a: t|7. u|8. w"
    assert lines(document) == expected.split("|")


def test_indents_tabs_and_tables():
    document = typed("a\n\tb")
    document.add_paragraph("c\nd").paragraph_format.left_indent = Inches(1)
    rows = [["1", "", "{p}"], ["2", "split p", "{{q}}"], ["3.", "{q}", "1, 2"], ["x\ny", "", "z"]]
    table = document.add_table(len(rows), 3)
    for row, texts in zip(table.rows, rows, strict=True):
        for cell, text in zip(row.cells, texts, strict=True):
            cell.text = text
    expected = "a|    b|        c|        d|1. {p}|2. split p: {{q}}|3. {q} (1, 2)|x|y|z"
    assert lines(document) == expected.split("|")


BAR = f'<m:bar><m:barPr><m:pos m:val="top"/></m:barPr><m:e>{math("q")}</m:e></m:bar>'
INDEXED = f"<m:sSub><m:e>{math('𝑥')}</m:e><m:sub>{math('1')}</m:sub></m:sSub>"


@pytest.mark.parametrize(
    ("xml", "text"),
    [
        (f"<m:oMath>{braces(braces(INDEXED, BAR), braces(''))}</m:oMath>", "{{x1,¬q},{}}"),
        (f"<m:oMath><m:d><m:e>{math('p∨q')}</m:e></m:d></m:oMath>", "(p∨q)"),
        (f"<m:eqArr><m:e>{math('&amp;p')}</m:e><m:e>{math('q')}</m:e></m:eqArr>", "p\nq"),
        (f'<w:r><w:sym w:font="Symbol" w:char="F0D8"/></w:r>{run("p")}', "¬p"),
        (run("\uf0d8", '<w:rFonts w:ascii="Symbol"/>') + run("p"), "¬p"),
        (f"<w:del><w:r><w:delText>~</w:delText></w:r></w:del><w:ins>{run('p')}</w:ins>", "p"),
        (f"<w:sdt><w:sdtContent>{run('p', '<w:b/>')}</w:sdtContent></w:sdt>", "p"),
    ],
)
def test_equations_symbols_and_tracked_changes(xml, text):
    assert "\n".join(lines(with_xml(xml))) == text


@pytest.mark.parametrize(
    ("xml", "words"),
    [
        ("<w:r><w:drawing/></w:r>", "a picture or a text box on line 2"),
        ("<w:r><w:object/></w:r>", "an embedded object"),
        ('<w:r><w:footnoteReference w:id="1"/></w:r>', "a footnote"),
        (run("~", "<w:strike/>"), "struck-out text"),
        (run("~", "<w:vanish/>"), "hidden text"),
        ('<w:r><w:sym w:font="Webdings" w:char="F0D8"/></w:r>', "a sign of the font Webdings"),
        (f"<m:f><m:num>{math('p')}</m:num><m:den/></m:f>", "an equation that is not on one line"),
        (BAR.replace(">q<", ">p∨q<"), "an accent in an equation"),
        (run("p" * 300_000), "more than the limit"),
        (run("p" * 9_000_000), "it expands to more than"),
    ],
    ids=lambda value: value[:20],
)
def test_nothing_in_a_document_is_skipped(xml, words):
    with pytest.raises(DeriveError, match=words):
        lines(with_xml(run("p"), xml))


@pytest.mark.parametrize(
    ("html", "text"),
    [
        ("<p>a &amp;\n <b>~</b>b</p>\n<p>&not;c<br>d<br></p><!-- e -->", "a & ~b|¬c|d"),
        ('<p style="padding-left: 40px">a</p><p>&nbsp; b</p>', "    a|  b"),
        ("<pre>a\n  b</pre>c", "a|  b|c"),
        ('<ol start="3"><li>a<ul><li>b</li></ul></li><li><p>c</p></li></ol>', "3. a|    b|4. c"),
        ("<table><tr><td>1</td><td><p>{x<sub>1</sub>}</p></td></tr></table>", "1. {x1}"),
        (r'<p><img data-equation-content="\neg p"> é</p>', r"\neg p é"),
    ],
)
def test_online_text(html, text):
    assert read_page(html, "a.html").text.split("\n") == text.split("|")


@pytest.mark.parametrize(
    ("html", "words"),
    [
        ("<p>a</p><p><img src='a.png'></p>", "a picture on line 2"),
        ("<p><s>~</s>a</p>", "struck-out text"),
        ('<span style="text-decoration: overline">a</span>', "a line through or over it"),
        ("a" + "<div>" * 3000 + "b", "nested too deeply"),
        ("<!-- -->", "is empty"),
    ],
    ids=lambda value: value[:20],
)
def test_nothing_in_online_text_is_skipped(html, words):
    with pytest.raises(DeriveError, match=words):
        read_page(html, "a.html")


def test_check_reads_a_document_as_grade_does(cli):
    Path("right.docx").write_bytes(saved(typed(RIGHT)))
    Path("slip.DOCX").write_bytes(saved(typed(SLIP)))
    Path("damaged.docx").write_text(RIGHT)
    assert cli("check", "-e", FORMULA, "right.docx").out.endswith("s VERIFIED\n")
    assert derive.check("right.docx").status == "verified"
    slip = cli("check", "slip.DOCX")
    assert slip.out.endswith("s NOT VERIFIED\n") and "It was read as:" in slip.err
    assert "is not a Word document" in cli("check", "damaged.docx").err
    assert "cannot read absent.docx" in cli("check", "absent.docx").err
