// Package text turns a text file, as some editor or spreadsheet saved it, into plain UTF-8.
package text

import (
	"bytes"
	"errors"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// ErrBinary is the error for bytes that are not text.
var ErrBinary = errors.New("this is not a text file: it holds binary data. Save it as plain text, in UTF-8")

// Decode returns raw as UTF-8 with \n at the ends of lines. It reads UTF-8,
// UTF-16 and UTF-32, and takes anything else for Windows-1252. Byte order marks
// and other invisible marks are dropped, all spaces become plain ones, and − becomes -.
func Decode(raw []byte) (string, error) {
	if enc := detect(raw); enc != nil {
		var err error
		if raw, err = enc.NewDecoder().Bytes(raw); err != nil {
			return "", ErrBinary
		}
	}
	if bytes.IndexByte(raw, 0) >= 0 {
		return "", ErrBinary
	}
	s := string(raw)
	for _, end := range []string{"\r\r\n", "\r\n", "\r"} {
		s = strings.ReplaceAll(s, end, "\n")
	}
	return strings.TrimSuffix(strings.Map(plain, s), "\x1a"), nil // the end-of-file mark of DOS
}

// plain returns the character that r looks like, or −1 if it is invisible.
func plain(r rune) rune {
	switch {
	case r == '\f' || r == '\v' || r == '\u0085' || r == '\u2028' || r == '\u2029':
		return '\n'
	case r < utf8.RuneSelf:
		return r
	case r == '\u2212':
		return '-'
	case unicode.Is(unicode.Zs, r):
		return ' '
	case unicode.Is(unicode.Cf, r) && !unicode.Is(unicode.Join_Control, r): // joiners shape letters and emoji
		return -1
	}
	return r
}

// detect returns the encoding of raw, or nil for UTF-8.
func detect(raw []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(raw, []byte(mark)) }
	evenZeros, oddZeros, pairs := 0, 0, min(len(raw)/2, 512)
	for i := range pairs {
		if raw[2*i] == 0 {
			evenZeros++
		}
		if raw[2*i+1] == 0 {
			oddZeros++
		}
	}
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	// Without a mark, UTF-16 shows by the zero byte beside each ASCII character.
	case starts("\xff\xfe") || 2*oddZeros > pairs && 8*evenZeros < pairs:
		return utf.UTF16(utf.LittleEndian, utf.IgnoreBOM)
	case starts("\xfe\xff") || 2*evenZeros > pairs && 8*oddZeros < pairs:
		return utf.UTF16(utf.BigEndian, utf.IgnoreBOM)
	case utf8.Valid(raw):
		return nil
	case starts("\xef\xbb\xbf"):
		return utf.UTF8 // marks each damaged byte with U+FFFD
	}
	return charmap.Windows1252
}
