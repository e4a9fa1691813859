package table

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/cartan/cartan/internal/file/format/array"
)

// A placedCell is a cell and its line. The zero value means that none was seen.
type placedCell struct {
	line int
	cell string
}

// decimalMarks records the first decimal point and the first comma in the numbers of a table.
type decimalMarks struct {
	point, comma placedCell
	commaIsSure  bool // some comma cannot be a thousands separator
	pointIsSure  bool // nor some point
	columns      []columnPoints
}

// pointThousands matches a number that may be whole, with a point before its thousands.
var pointThousands = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}\.\d{3}$`)

// A columnPoints records whether a column has a number without a point, and one such as 4.000.
// A program that writes the first would have dropped the zeros of the second, were they decimals.
type columnPoints struct {
	whole  bool
	padded placedCell
}

func (m *decimalMarks) add(line, column int, cell string) {
	hasPoint := strings.Contains(cell, ".")
	if m.point.line == 0 && hasPoint {
		m.point = placedCell{line, cell}
	}
	if m.pointIsSure = m.pointIsSure || hasPoint && !pointThousands.MatchString(cell); !m.pointIsSure {
		m.columns = append(m.columns, make([]columnPoints, max(0, column+1-len(m.columns)))...)
		if c := &m.columns[column]; !hasPoint {
			c.whole = true
		} else if c.padded.line == 0 && strings.HasSuffix(cell, "0") {
			c.padded = placedCell{line, cell}
		}
	}
	if !m.commaIsSure && strings.Contains(cell, ",") {
		m.commaIsSure = !withThousands.MatchString(cell)
		if m.comma.line == 0 {
			m.comma = placedCell{line, cell}
		}
	}
}

const plainRemedy = "Write all numbers with a decimal point, and without thousands separators."

// check refuses commas inside numbers unless they are surely decimal marks.
func (m *decimalMarks) check(separator byte, columns int) (notice string, err error) {
	refuse := func(why string) (string, error) {
		return "", &array.Error{Line: m.comma.line, Message: array.Quote(m.comma.cell) + " is ambiguous: " + why, Remedy: plainRemedy}
	}
	switch {
	case m.comma.line == 0:
		for _, c := range m.columns {
			if !m.pointIsSure && c.whole && c.padded.line > 0 {
				return fmt.Sprintf("took the point in %s on line %d for a decimal point; if it separates thousands, remove it", array.Quote(c.padded.cell), c.padded.line), nil
			}
		}
		return "", nil
	case m.point.line > 0:
		return refuse(fmt.Sprintf("line %d has a point in %s, so one of the two marks may separate thousands", m.point.line, array.Quote(m.point.cell)))
	case separator == spaces:
		return refuse("without tabs or semicolons between the columns, its comma may be a decimal comma or separate thousands or columns")
	case columns == 1 && (separator == ';' || m.commaIsSure): // or a semicolon ends each row, as in MATLAB, or whole rows are quoted
		return fmt.Sprintf("took %s on line %d for one number with a decimal comma", array.Quote(m.comma.cell), m.comma.line), nil
	case m.commaIsSure || separator == ';':
		return "", nil
	case separator == '\t':
		return fmt.Sprintf("took the comma in %s on line %d, and the others, for a decimal comma and not a thousands separator", array.Quote(m.comma.cell), m.comma.line), nil
	}
	return refuse("its comma may be a decimal comma or separate thousands")
}

var (
	decimalCommaRow = regexp.MustCompile(`^[-+]?\d+(,\d+([eE][-+]?\d+)?)?$`)
	shortFirstGroup = regexp.MustCompile(`^[-+]?\d\d?,`)
	paddedFraction  = regexp.MustCompile(`,0\d|^-0,`)
)

// checkSeparatingCommas asks whether a table that commas separate might be one
// column instead, of numbers such as 1,234 or 0,05. A header with a name for
// each column settles that, and so do a sep= row and any row of another form.
// Otherwise they are columns, unless the table looks more like numbers.
func (l *layout) checkSeparatingCommas() (notice string, err error) {
	width := len(split(nil, l.first.text, ','))
	names := split(nil, l.header.text, ',')
	if l.separator != ',' || l.declared || width == 1 || len(names) == width {
		return "", nil
	}
	thousands, decimals := true, true
	var padded, ragged, short bool
	below := l.body
	for r, ok := below.next(); ok && (thousands || decimals); r, ok = below.next() {
		text := strings.TrimSpace(r.text)
		thousands = thousands && (withThousands.MatchString(text) || !strings.Contains(text, ","))
		decimals = decimals && decimalCommaRow.MatchString(text)
		padded = padded || paddedFraction.MatchString(text)
		ragged = ragged || strings.Count(text, ",") != width-1
		short = short || width == 2 && shortFirstGroup.MatchString(text) // 1,234, but not 100,200
	}
	oneName := len(names) == 1 && !strings.Contains(names[0], " ")
	first := array.Quote(l.first.text)
	switch {
	case thousands && (ragged || short || padded) || decimals && padded || (thousands || decimals) && oneName:
		return "", &array.Error{Line: l.first.line,
			Message: fmt.Sprintf("%s is ambiguous: it may be %d numbers, or one with a decimal comma or thousands separators", first, width),
			Remedy:  "If commas separate columns, add a first line sep=, or a header that names each. Otherwise write numbers as 1234.5."}
	case thousands || decimals:
		return fmt.Sprintf("took %s on line %d for %d numbers; if it is one, write it with a decimal point", first, l.first.line, width), nil
	}
	return "", nil
}
