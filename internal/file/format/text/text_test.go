package text

import (
	"errors"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestEncodingsGiveTheSameText(t *testing.T) {
	const saved, want = "title = 'Déclin 減衰'\r\na\u00a0= −2\rb\u200b = 3\r\n", "title = 'Déclin 減衰'\na = -2\nb = 3\n"
	for _, enc := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		unicode.UTF16(unicode.BigEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		raw, err := enc.NewEncoder().Bytes([]byte(saved))
		if err != nil {
			t.Fatal(err)
		}
		if got, err := Decode(raw); got != want || err != nil {
			t.Errorf("%v: %q, %v", enc, got, err)
		}
	}
}

func TestWindowsCodePage(t *testing.T) {
	if got, err := Decode([]byte("D\xe9clin\xa0\xb5m")); got != "Déclin µm" || err != nil {
		t.Errorf("%q, %v", got, err)
	}
}

func TestBinaryIsRefused(t *testing.T) {
	if _, err := Decode([]byte("\x7fELF\x02\x01\x01\x00\x00\x00\x00\x00")); !errors.Is(err, ErrBinary) {
		t.Errorf("error is %v", err)
	}
}
