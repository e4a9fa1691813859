// Package mtx reads matrices in the Matrix Market exchange format.
package mtx

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cartan/cartan/internal/file/format/array"
)

// banner starts the first line, after two percent signs. Some collections of graphs write only one.
const banner = "matrixmarket"

// Detect reports whether a text that starts with head is in Matrix Market form. A banner that is out of place
// counts too, since a table would take the indices for entries.
func Detect(head string) bool {
	return strings.Contains(strings.ToLower(head), "%"+banner)
}

// A header has the words of the first line, and the numbers of the size line.
type header struct {
	// coordinate says that each entry comes with its row and column. Otherwise all are listed, column by column.
	coordinate bool
	// parts counts the numbers of a value: none in a pattern, and two if it is complex.
	parts int
	// symmetry is "general" unless one triangle stands for both.
	symmetry              string
	rows, columns, listed int
}

// Read returns the matrix in a text, or an *array.Error. One in coordinate form is sparse.
func Read(text string) (*array.Array, error) {
	lines := &lines{rest: text}
	h, err := readHeader(lines)
	if err != nil {
		return nil, err
	}
	// An entry takes two characters at least, so a false count takes no memory.
	if h.listed > len(lines.rest)/2+1 {
		return nil, lines.damaged("it is too short for its %d entries", h.listed)
	}
	a, err := h.readEntries(lines)
	if err != nil {
		return nil, err
	}
	if len(lines.next()) > 0 {
		return nil, lines.damaged("it has more entries than the %d of its size line", h.listed)
	}
	if !h.coordinate {
		return a.Dense(), nil
	}
	return a, nil
}

func readHeader(lines *lines) (h header, err error) {
	lines.skipBlank()
	words := strings.Fields(strings.ToLower(lines.cut()))
	if len(words) != 5 || strings.TrimLeft(words[0], "%") != banner {
		return h, lines.damaged("its first line is not like %%%%MatrixMarket matrix coordinate real general")
	}
	for i, known := range [][]string{
		{"matrix"}, {"coordinate", "array"}, {"real", "double", "integer", "unsigned-integer", "complex", "pattern"}, {"general", "symmetric", "skew-symmetric", "hermitian"},
	} {
		if !slices.Contains(known, words[i+1]) {
			return h, lines.damaged("its first line has %s in place of %s", array.Quote(words[i+1]), strings.Join(known, " or "))
		}
	}
	h = header{coordinate: words[2] == "coordinate", parts: 1, symmetry: words[4]}
	switch {
	case words[3] == "complex":
		h.parts = 2
	case words[3] == "pattern" && !h.coordinate:
		return h, lines.damaged("a pattern needs the coordinate form")
	case words[3] == "pattern":
		h.parts = 0
	}
	return h, h.readSize(lines)
}

func (h *header) readSize(lines *lines) error {
	words, sizes := lines.next(), []*int{&h.rows, &h.columns}
	if h.coordinate {
		sizes = append(sizes, &h.listed)
	}
	if len(words) != len(sizes) {
		return lines.damaged("its size line has %d numbers, not %d", len(words), len(sizes))
	}
	for i, size := range sizes {
		var err error
		if *size, err = strconv.Atoi(words[i]); err != nil || *size < 0 {
			return lines.damaged("its size line has %s", array.Quote(words[i]))
		}
	}
	if h.symmetry != "general" && h.rows != h.columns {
		return lines.damaged("a matrix of %d×%d cannot be %s", h.rows, h.columns, h.symmetry)
	}
	if err := array.CheckSparse(h.rows, h.columns, h.listed); err != nil || h.coordinate {
		return err
	}
	all, err := array.Count([]int{h.rows, h.columns})
	switch h.listed = all; h.symmetry {
	case "skew-symmetric":
		h.listed = (all - h.rows) / 2
	case "symmetric", "hermitian":
		h.listed = (all + h.rows) / 2
	}
	return err
}

// firstRow is where the array form starts a column.
func (h *header) firstRow(column int) int {
	switch h.symmetry {
	case "general":
		return 0
	case "skew-symmetric":
		return column + 1
	}
	return column
}

func (h *header) readEntries(lines *lines) (*array.Array, error) {
	a := array.NewSparse(h.rows, h.columns, h.parts == 2, h.listed)
	row, column, above, below := h.firstRow(0)-1, 0, false, false
	for read := range h.listed {
		words := lines.next()
		if len(words) == 0 {
			return nil, lines.damaged("it is cut short, with %d of its %d entries", read, h.listed)
		}
		var err error
		if h.coordinate {
			if row, column, err = h.place(lines, words); err != nil {
				return nil, err
			}
			words = words[2:]
		} else if row++; row == h.rows {
			column++
			row = h.firstRow(column)
		}
		z, err := h.value(lines, words)
		if err != nil {
			return nil, err
		}
		a.Add(row, column, z)
		above, below = above || row < column, below || row > column
		switch {
		case h.symmetry == "general":
		case above && below:
			return nil, &array.Error{Line: lines.number, Message: "a " + h.symmetry + " matrix lists one triangle, but this has entries in both",
				Remedy: "If the file lists the whole matrix, write general in its first line."}
		case row != column:
			a.Add(column, row, h.mirror(z))
		case h.symmetry == "skew-symmetric" && z != 0:
			return nil, lines.damaged("a skew-symmetric matrix has zeros on its diagonal")
		}
	}
	return a, nil
}

// place reads an entry's row and column, which the file counts from 1.
func (h *header) place(lines *lines, words []string) (row, column int, _ error) {
	if len(words) < 2 {
		return 0, 0, lines.damaged("an entry lacks its column")
	}
	row, rowError := strconv.Atoi(words[0])
	column, columnError := strconv.Atoi(words[1])
	if rowError != nil || columnError != nil || row < 1 || row > h.rows || column < 1 || column > h.columns {
		return 0, 0, lines.damaged("%s is no place in a matrix of %d×%d, counted from 1", array.Quote(words[0]+" "+words[1]), h.rows, h.columns)
	}
	return row - 1, column - 1, nil
}

// fortranExponent turns 1.5D-3 into 1.5e-3.
var fortranExponent = strings.NewReplacer("D", "e", "d", "e")

func (h *header) value(lines *lines, words []string) (complex128, error) {
	if len(words) != h.parts {
		return 0, lines.damaged("a value has %d numbers, not %d", len(words), h.parts)
	}
	parts := [2]float64{1, 0}
	for i, word := range words {
		var err error
		if parts[i], err = strconv.ParseFloat(fortranExponent.Replace(word), 64); err != nil {
			return 0, lines.damaged("%s is not a number", array.Quote(word))
		}
	}
	return complex(parts[0], parts[1]), nil
}

// mirror returns the entry across the diagonal from z.
func (h *header) mirror(z complex128) complex128 {
	switch h.symmetry {
	case "skew-symmetric":
		return -z
	case "hermitian":
		return complex(real(z), -imag(z))
	}
	return z
}

// lines reads a text line by line, and knows the number of the latest.
type lines struct {
	rest   string
	number int
	words  []string
}

func (l *lines) cut() (line string) {
	line, l.rest, _ = strings.Cut(l.rest, "\n")
	l.number++
	return line
}

func (l *lines) skipBlank() {
	trimmed := strings.TrimLeft(l.rest, " \t\n")
	l.number += strings.Count(l.rest[:len(l.rest)-len(trimmed)], "\n")
	l.rest = trimmed
}

// next returns the words of the next line that is not blank or a comment. At the end there are none.
func (l *lines) next() []string {
	for l.skipBlank(); l.rest != ""; l.skipBlank() {
		if line := l.cut(); line[0] != '%' {
			l.words = slices.AppendSeq(l.words[:0], strings.FieldsSeq(line))
			return l.words
		}
	}
	return nil
}

func (l *lines) damaged(format string, args ...any) error {
	return &array.Error{Line: l.number, Message: "this Matrix Market file is damaged: " + fmt.Sprintf(format, args...),
		Remedy: "Copy it again, or write it again with scipy.io.mmwrite."}
}
