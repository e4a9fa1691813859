package table

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/cartan/cartan/internal/file/format/array"
)

// separators are tried in this order, so that a comma beside a semicolon or a tab is a decimal mark.
const separators = ";\t,| "

var separatorRow = regexp.MustCompile(`(?i)^"?sep=([^"0-9a-z.+-])"?[ \t,;]*$`)

// A layout says where the numbers of a table are.
type layout struct {
	separator byte
	declared  bool   // by a sep= row
	body      cursor // before the first row of numbers
	first     row    // that row
	top       row    // the first row of text above it
	header    row    // the last one
	skipped   int    // how many there are
	indexed   bool   // the first column is an unnamed index
}

// findLayout looks for the first row that some separator splits into numbers.
func findLayout(text string) (layout, error) {
	l := layout{body: cursor{rest: text}}
	candidates := separators
	var mixed row // the first row with both numbers and text
	for {
		after := l.body
		r, ok := after.next()
		if !ok {
			return l, noNumbers(mixed, candidates)
		}
		if m := separatorRow.FindStringSubmatch(r.text); m != nil && len(m[1]) == 1 {
			candidates, l.declared, l.body = m[1], true, after
			continue
		}
		for _, separator := range []byte(candidates) {
			if !l.declared && !mayBeSplit(r.text, separator) {
				continue
			}
			l.separator, l.first = separator, r
			cells := split(nil, r.text, separator)
			if l.indexed = l.namesAllButFirst(cells); l.indexed {
				return l, nil
			}
			if allNumeric(cells) {
				if startsNumberedHeader(cells, after, separator) || countsFromZero(cells) && isIndentedOverIndex(r, after, separator) {
					break
				}
				return l, l.checkHeader(len(cells))
			}
			if mixed.line == 0 && (startsWithDigit(r.text) || separator != spaces && slices.ContainsFunc(cells, isNumeric)) {
				mixed = r
			}
		}
		if l.skipped == 0 {
			l.top = r
		}
		l.header, l.body = r, after
		l.skipped++
	}
}

// mayBeSplit reports whether a line holds the separator. Spaces always count, so that a single column has a separator.
func mayBeSplit(line string, separator byte) bool {
	return separator == spaces || strings.IndexByte(line, separator) >= 0
}

// namesAllButFirst reports whether the header is that of pandas or R: it names every column of cells but the index.
func (l *layout) namesAllButFirst(cells []string) bool {
	if len(cells) < 2 || cells[0] == "" || !allNumeric(cells[1:]) {
		return false
	}
	names := split(nil, l.header.text, l.separator)
	if len(names) == len(cells)-1 {
		// R's write.table quotes the names of columns and rows.
		quoted := strings.HasPrefix(l.header.text, `"`) && strings.HasPrefix(l.first.text, `"`) && !strings.HasSuffix(l.first.text, `"`)
		return quoted || isIndentedOverIndex(l.header, l.body, l.separator)
	}
	return len(names) == len(cells) && (names[0] == "" || names[0] == "Unnamed: 0") && !slices.Contains(names[1:], "")
}

// isIndentedOverIndex reports whether a header is that of pandas where spaces separate.
// It is indented and one cell short, and the lines below it start with 0, 1, 2, ….
func isIndentedOverIndex(header row, below cursor, separator byte) bool {
	if separator != spaces || !strings.HasPrefix(header.text, " ") {
		return false
	}
	rows := 0
	for r, ok := below.next(); ok; r, ok = below.next() {
		if !strings.HasPrefix(r.text, strconv.Itoa(rows)+" ") || rows == 0 && len(split(nil, r.text, spaces)) != len(split(nil, header.text, spaces))+1 {
			return false
		}
		rows++
	}
	return rows > 1
}

// startsNumberedHeader tells the header ",0,1" from a row whose first number is missing. Either the
// index below it counts from 0, or the header does and the index rises in whole numbers.
func startsNumberedHeader(names []string, below cursor, separator byte) bool {
	if len(names) < 2 || names[0] != "" || slices.Contains(names[1:], "") {
		return false
	}
	var cells []string
	rows, last, indexCounts := 0, -1, true
	for r, ok := below.next(); ok; r, ok = below.next() {
		if cells = split(cells, r.text, separator); len(cells) == 0 {
			continue
		}
		index, err := strconv.Atoi(cells[0])
		if err != nil || index <= last || rows == 0 && (len(cells) != len(names) || !allNumeric(cells[1:])) {
			return false
		}
		indexCounts = indexCounts && index == rows
		rows, last = rows+1, index
	}
	return countsFromZero(names[1:]) && rows > 0 || indexCounts && rows > 1
}

func countsFromZero(cells []string) bool {
	for i, cell := range cells {
		if cell != strconv.Itoa(i) {
			return false
		}
	}
	return true
}

func startsWithDigit(s string) bool {
	first, _ := utf8.DecodeRuneInString(strings.TrimLeft(s, " \t\"+-."))
	return unicode.IsDigit(first)
}

// prose matches a title with a number in it: one that starts with a word, or has two in a row.
var prose = regexp.MustCompile(`^\pL{3,}:? |\pL{2,} \pL{2,}`)

// checkHeader refuses to skip what is more likely a first row of numbers with a typing mistake.
func (l *layout) checkHeader(width int) error {
	cells := split(nil, l.header.text, l.separator)
	if len(cells) != width || allNumeric(cells) || l.separator == spaces && prose.MatchString(l.header.text) || width == 1 && prose.MatchString(cells[0]) {
		return nil
	}
	bad := slices.IndexFunc(cells, func(cell string) bool { return !isNumeric(cell) })
	suspect := isNumeric(cells[0]) || width == 1 && isMissing(cells[0]) ||
		startsWithDigit(cells[0]) && (width == 1 || slices.ContainsFunc(cells, isNumeric)) ||
		slices.ContainsFunc(cells, func(cell string) bool { return isNumeric(cell) && strings.ContainsAny(cell, ".,-") })
	if !suspect {
		return nil
	}
	err := badCell(l.header.line, bad, cells[bad])
	err.Remedy = strings.TrimSuffix(err.Remedy, commentRemedy) + " If this row is a title or a header, start it with #."
	return err
}

// noNumbers explains why no row of numbers was found. mixed is the first row that had some.
func noNumbers(mixed row, candidates string) error {
	for _, separator := range []byte(candidates) {
		if !mayBeSplit(mixed.text, separator) {
			continue
		}
		for column, cell := range split(nil, mixed.text, separator) {
			if !isNumeric(cell) {
				return badCell(mixed.line, column, cell)
			}
		}
	}
	return &array.Error{Message: "the file holds no row of numbers",
		Remedy: "Write one row per line, with commas, semicolons, tabs or spaces between the numbers."}
}

// notice mentions the rows and the column that are left out, or a first row that perhaps should be.
func (l *layout) notice() string {
	var s string
	switch l.skipped {
	case 0:
		below := l.body
		below.next()
		second, _ := below.next()
		if cells := split(nil, l.first.text, l.separator); len(cells) > 1 && countsFromZero(cells) && strings.Contains(second.text, ".") {
			return fmt.Sprintf("took line %d, %s, for numbers; if it is the header that pandas writes with index=False, start it with #", l.first.line, array.Quote(l.first.text))
		}
		return ""
	case 1:
		s = fmt.Sprintf("skipped line %d as a title or header: %s", l.top.line, array.Quote(l.top.text))
	default:
		s = fmt.Sprintf("skipped lines %d to %d as a title or header: %s … %s", l.top.line, l.header.line, array.Quote(l.top.text), array.Quote(l.header.text))
	}
	names, cells := split(nil, l.header.text, l.separator), split(nil, l.first.text, l.separator)
	switch {
	case l.indexed:
		s += ", and the first column as an unnamed index"
	case l.separator != spaces && len(names) > 1 && len(names) < len(cells):
		s += fmt.Sprintf(". It has %d names, but all %d columns below it were read: look for an index column, or for decimal commas", len(names), len(cells))
	}
	return s
}
