package spec

import (
	"fmt"
	"slices"
	"sort"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/cartan/cartan/internal/file/source"
)

// A Kind is the form in which a value is written.
type Kind uint8

// The kinds of value.
const (
	Number Kind = iota
	String
	Bool
	Array
	Table
)

func (k Kind) String() string {
	return [...]string{"a number", "text", "true or false", "an array", "a table"}[k]
}

// A Value is what stands to the right of a key, or in an array.
type Value struct {
	Kind Kind
	At   source.Pos
	// Number is also 1 for true and 0 for false.
	Number float64
	// Text is a string's content, or a number or a boolean as it was typed.
	Text  string
	Items []*Value

	anchors []anchor
	table   *table
}

// An anchor pairs an offset in a string's Text with the offset in the file that it
// came from. An escape sequence shifts the two apart, so one follows each.
type anchor struct{ text, source int }

// Within returns the position of a byte of the value's Text.
func (v *Value) Within(offset int) source.Pos {
	i := sort.Search(len(v.anchors), func(i int) bool { return v.anchors[i].text > offset })
	if i == 0 {
		return v.At.Plus(offset)
	}
	m := v.anchors[i-1]
	return v.At.Plus(m.source + offset - m.text)
}

// Mistake returns the error for a mistake in the value as a whole.
func (v *Value) Mistake(message, remedy string) error { return v.At.Mistake(message, remedy) }

// An Entry is a key with its value.
type Entry struct {
	// Key is a name as it was typed, or a known key in its usual spelling.
	Key   string
	At    source.Pos
	Value *Value
}

// A table keeps its entries in the order of the file.
type table struct {
	entries []*Entry
	index   map[string]*Entry
}

func newTable(at source.Pos) *Value {
	return &Value{Kind: Table, At: at, table: &table{index: map[string]*Entry{}}}
}

// entries and the lookups below treat a missing table as an empty one.
func (v *Value) entries() []*Entry {
	if v == nil || v.table == nil {
		return nil
	}
	return v.table.entries
}

func (v *Value) entry(key string) *Entry {
	if v == nil || v.table == nil {
		return nil
	}
	return v.table.index[key]
}

func (v *Value) get(key string) *Value {
	if e := v.entry(key); e != nil {
		return e.Value
	}
	return nil
}

func (v *Value) keys() []string {
	var keys []string
	for _, e := range v.entries() {
		keys = append(keys, e.Key)
	}
	return keys
}

// among returns the entries that have one of the keys, in the order of the file.
func (v *Value) among(keys []string) []*Entry {
	return slices.DeleteFunc(slices.Clone(v.entries()), func(e *Entry) bool { return !slices.Contains(keys, e.Key) })
}

// put adds an entry, or replaces the one with its key in place.
func (v *Value) put(e *Entry) {
	if old := v.entry(e.Key); old != nil {
		*old = *e
		return
	}
	v.table.entries = append(v.table.entries, e)
	v.table.index[e.Key] = e
}

func (v *Value) remove(key string) {
	if e := v.entry(key); e != nil {
		v.table.entries = slices.DeleteFunc(v.table.entries, func(other *Entry) bool { return other == e })
		delete(v.table.index, key)
	}
}

// unquote reads a TOML string that the parser has accepted. The parser gives
// its content too, but not where each byte of it came from.
func unquote(raw string, at source.Pos) *Value {
	quotes := 1
	if len(raw) >= 6 && raw[1] == raw[0] && raw[2] == raw[0] {
		quotes = 3
	}
	i, end := quotes, len(raw)-quotes
	if quotes == 3 && raw[i] == '\n' {
		i++
	}
	v := &Value{Kind: String, At: at, Text: raw[i:end], anchors: []anchor{{0, i}}}
	if raw[0] == '\'' || !strings.Contains(v.Text, `\`) {
		return v
	}
	var text strings.Builder
	for i < end {
		if raw[i] != '\\' {
			text.WriteByte(raw[i])
			i++
			continue
		}
		i += unescape(&text, raw[i:end])
		v.anchors = append(v.anchors, anchor{text.Len(), i})
	}
	v.Text = text.String()
	return v
}

// unescape writes what the escape sequence at the start of s stands for, and
// returns its length.
func unescape(text *strings.Builder, s string) int {
	if i := strings.IndexByte(`btnfre"\`, s[1]); i >= 0 {
		text.WriteByte("\b\t\n\f\r\x1b\"\\"[i])
		return 2
	}
	if i := strings.IndexByte("xuU", s[1]); i >= 0 {
		end := 2 + 2<<i
		code, err := strconv.ParseUint(s[2:end], 16, 31)
		if err != nil {
			code = utf8.RuneError
		}
		text.WriteRune(rune(code))
		return end
	}
	// A backslash at the end of a line joins it to the next.
	return len(s) - len(strings.TrimLeft(s[1:], " \t\r\n"))
}

// number reads a TOML integer or float. An integer may be of any length, since
// it becomes a float anyway.
func number(raw string, at source.Pos) (*Value, error) {
	digits := strings.ReplaceAll(raw, "_", "")
	if strings.HasSuffix(digits, "nan") {
		digits = "nan"
	}
	x, err := strconv.ParseFloat(digits, 64)
	if len(digits) > 2 && strings.Contains("xob", digits[1:2]) {
		var n uint64
		n, err = strconv.ParseUint(digits, 0, 64)
		x = float64(n)
	}
	if err != nil {
		return nil, at.Mistake(fmt.Sprintf("%s is too large for a number", source.Clip(raw, 40)),
			"The limit is about 1.8e308. Choose other units.")
	}
	return &Value{Kind: Number, At: at, Number: x, Text: raw}, nil
}
