package part

import (
	"encoding/json"
	"strings"
	"testing"
)

// A field that is renamed in Go would be read from an older part as empty.
func TestEveryNameOfFormat1HasItsField(t *testing.T) {
	d := json.NewDecoder(strings.NewReader(`{
		"Format": 1, "Title": "", "Text": "", "Settings": [], "States": [], "Events": [], "Conserved": [], "Rows": 0,
		"Saved": [{"Name": "", "Shape": [], "Complex": false, "Grid": [], "Space": ""}], "Sweep": [{"Name": "", "Count": 0}],
		"Cell": [0, 0, 0], "Shard": {"K": 1, "N": 1}, "Fingerprint": "", "Status": "", "Message": "", "Seconds": 0,
		"Found": [], "Errors": [], "Notices": [{"Kind": 0, "State": 0, "Text": ""}]}`))
	d.DisallowUnknownFields()
	if err := d.Decode(new(manifest)); err != nil {
		t.Error(err)
	}
}
