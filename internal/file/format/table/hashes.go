package table

import (
	"errors"
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strings"

	"github.com/cartan/cartan/internal/file/format/array"
)

// hashCell matches what a spreadsheet writes in place of a number, and what is easily taken for
// a comment: ######## in a column that is too narrow, or an error such as #N/D or #¡VALOR!.
var hashCell = regexp.MustCompile(`^#(#{2,}|[¡¿]?[\p{Lu}/0]+[!?]|\p{Lu}/\p{Lu})$`)

// A hashRow is a line that has such a cell, and otherwise looks like a row of numbers.
type hashRow struct {
	line, column int
	cells        []string
	// inBanner says that the line before or after it is a comment.
	inBanner bool
}

func (h hashRow) fault() *array.Error { return badCell(h.line, h.column, h.cells[h.column]) }

func hashRows(text string, separator byte) iter.Seq[hashRow] {
	return func(yield func(hashRow) bool) {
		if !strings.Contains(text, "#") {
			return
		}
		isComment := func(line string) bool {
			return strings.HasPrefix(line, "#") && !hashCell.MatchString(strings.TrimSpace(line))
		}
		isOther := func(cell string) bool { return !isNumeric(cell) && !isMissing(cell) && !hashCell.MatchString(cell) }
		var before, line string
		for number := 1; text != ""; number++ {
			before = line
			if line, text, _ = strings.Cut(text, "\n"); !strings.Contains(line, "#") {
				continue
			}
			cells := split(nil, line, separator)
			column := slices.IndexFunc(cells, hashCell.MatchString)
			// The first cell may be the text of an index.
			if column < 0 || slices.ContainsFunc(cells[1:], isOther) || column > 0 && withoutComment(cells[0]) != cells[0] {
				continue
			}
			after, _, _ := strings.Cut(text, "\n")
			if !yield(hashRow{number, column, cells, isComment(before) || isComment(after)}) {
				return
			}
		}
	}
}

// checkHashes refuses a table that has lost a row to such a cell. Where the cell may as
// well be a comment, it returns a notice.
func (r *reader) checkHashes(text string) (notice string, err error) {
	for h := range hashRows(text, r.separator) {
		lostRow, lostColumn := len(h.cells) == r.width && h.column == 0, h.column >= r.width
		switch {
		case lostRow && r.width > 1 && r.separator != spaces:
			return "", h.fault()
		case notice == "" && (lostRow && !h.inBanner || lostColumn):
			notice = fmt.Sprintf("took %s on line %d for a comment; if a spreadsheet wrote it in place of a number, that number is lost",
				array.Quote(h.cells[h.column]), h.line)
		}
	}
	return notice, nil
}

// blameHashes returns the fault of such a cell in place of err, if that is what made the table ragged or empty.
func blameHashes(text string, err error) error {
	fault, _ := errors.AsType[*array.Error](err)
	for _, separator := range []byte(separators) {
		for h := range hashRows(text, separator) {
			if len(h.cells) > 1 && (fault.Line == 0 || h.column > 0 && h.line <= fault.Line && (separator != spaces || h.line == fault.Line)) {
				return h.fault()
			}
		}
	}
	return err
}
