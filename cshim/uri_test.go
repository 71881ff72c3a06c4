//go:build unix

package cshim

import (
	"os"
	"path/filepath"
	"testing"
)

func TestResourceURIsAsImportersWriteThem(t *testing.T) {
	unescaped := filepath.Join(t.TempDir(), "50%25")
	if err := os.Mkdir(unescaped, 0o700); err != nil {
		t.Fatal(err)
	}
	for uri, want := range map[string]string{
		"file:///a%20b/%C3%A8%23%25": "/a b/è#%", "file:/a/b/": "/a/b/", "file://localhost/a": "/a", "file:////a": "/a",
		"file:///a b/#1 100%": "/a b/#1 100%", "/plain/%20": "/plain/%20", "file://" + unescaped: unescaped,
	} {
		if got := pathOfURI(uri); got != want {
			t.Errorf("%s gives %s, want %s", uri, got, want)
		}
	}
}
