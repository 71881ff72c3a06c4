package kernel

import "testing"

func TestAQuotedNameMayHoldCommasAndQuotes(t *testing.T) {
	for text, want := range map[string]string{
		"'v(a,b)',output":  "v(a,b)",
		"'it''s,''',local": "it's,'",
		"'a,b'":            "a,b",
		"'open,output":     "'open",
		"y',output":        "y'",
	} {
		if parsed, err := parseTag(text, "Field"); err != nil || parsed.name != want {
			t.Errorf("%s gives %q and %v, want %q", text, parsed.name, err, want)
		}
	}
}
