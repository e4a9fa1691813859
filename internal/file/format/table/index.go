package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cartan/cartan/internal/file/format/array"
)

// findIndex sets l.index to the number of leading columns that pandas or R wrote as an
// index: those that no header row names. cells are those of the row that may be the first.
// If it is in doubt about some columns, it says in l.indexNotice how they were read.
func (l *layout) findIndex(cells []string) {
	l.index, l.indexNotice = 0, ""
	names := split(nil, l.header.text, l.separator)
	if len(cells) < 2 || cells[0] == "" {
		return
	}
	if len(names) == len(cells)-1 && allNumeric(cells[1:]) {
		// R's write.table quotes the names of columns and rows.
		quoted := strings.HasPrefix(l.header.text, `"`) && strings.HasPrefix(l.first.text, `"`) && !strings.HasSuffix(l.first.text, `"`)
		if quoted || isIndentedOverIndex(l.header, l.body, l.separator) {
			l.index = 1
		}
		return
	}

	// pandas gives an unnamed column the title "Unnamed: 0" when it reads its own file back.
	unnamed := slices.IndexFunc(names, func(name string) bool { return name != "" && !strings.HasPrefix(name, "Unnamed: 0") })
	if len(names) != len(cells) || unnamed < 1 || slices.Contains(names[unnamed:], "") || !allNumeric(cells[unnamed:]) {
		return
	}
	column := l.surveyColumns(unnamed)
	above, name, sure := l.nameAbove(len(cells), column.countsRows)
	switch {
	case column.hasText:
		l.index = unnamed
	case sure:
		l.indexNotice = fmt.Sprintf(". Column 1 was read, since line %d names it %s", above.line, array.Quote(name))
	case unnamed > 1 && !column.hasLevels && !column.countsRows:
		l.indexNotice = fmt.Sprintf(". The first %d columns have no name, but were read: remove them if they are an index", unnamed)
	default:
		if l.index = unnamed; name != "" && !column.countsRows {
			l.indexNotice = fmt.Sprintf(". If %s is the name of that column, move it down to line %d", array.Quote(name), l.header.line)
		}
	}
}

// nameAbove looks for a name of the first column in the rows directly above the last header
// row. It is sure of one in a row of several names. One that stands alone may be a title, and
// so may a short row or one with numbers, if the column looks like an index.
func (l *layout) nameAbove(width int, countsRows bool) (above row, name string, sure bool) {
	for _, r := range slices.Backward(l.headers[:len(l.headers)-1]) {
		names := split(nil, r.text, l.separator)
		if len(names) == 0 || names[0] == "" || strings.HasPrefix(names[0], "Unnamed: 0") {
			continue
		}
		likeHeader := strings.Count(r.text, string(l.separator)) >= width-1 && !slices.ContainsFunc(names, isNumeric)
		return r, names[0], len(names) > 1 && (likeHeader || !countsRows && !isNumeric(names[1]))
	}
	return row{}, "", false
}

// A columnSurvey describes the leading columns of a table.
type columnSurvey struct {
	hasText bool
	// countsRows says that the first column is 0, 1, 2, ….
	countsRows bool
	// hasLevels says that the first column repeats a value while the others change, as in pandas' MultiIndex.
	hasLevels bool
}

func (l *layout) surveyColumns(count int) columnSurvey {
	s := columnSurvey{countsRows: true}
	var cells, before []string
	below, rows := l.body, 0
	// The first rows are enough to tell.
	for r, ok := below.next(); ok && rows < 10_000; r, ok = below.next() {
		if cells = split(cells, r.text, l.separator); len(cells) < count {
			continue
		}
		s.hasText = s.hasText || slices.ContainsFunc(cells[:count], func(cell string) bool { return !isNumeric(cell) && !isMissing(cell) })
		s.countsRows = s.countsRows && cells[0] == strconv.Itoa(rows)
		s.hasLevels = s.hasLevels || rows > 0 && cells[0] == before[0] && !slices.Equal(cells[:count], before)
		before, rows = append(before[:0], cells[:count]...), rows+1
	}
	return s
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
		// Before the index starts, there may be further header rows.
		if cells = split(cells, r.text, separator); len(cells) == 0 || rows == 0 && cells[0] == "" {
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
