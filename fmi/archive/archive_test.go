package archive_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fmugen/fmugen/fmi/archive"
)

func TestAFailureLeavesTheFolderAsItWas(t *testing.T) {
	folder := t.TempDir()
	old, obstacle := filepath.Join(folder, "old.fmu"), filepath.Join(folder, "folder.fmu")
	if os.WriteFile(old, []byte("old"), 0o600) != nil || os.Mkdir(obstacle, 0o700) != nil {
		t.Fatal("cannot prepare the folder")
	}
	if err := archive.Write(old, map[string][]byte{"resources/c:d": nil}); err == nil || !strings.Contains(err.Error(), `"resources/c:d"`) {
		t.Errorf("a colon in a name gave %v", err)
	}
	if err := archive.Write(obstacle, map[string][]byte{"a": nil}); err == nil || strings.Contains(err.Error(), "partial") {
		t.Errorf("writing over a folder gave %v", err)
	}
	entries, _ := os.ReadDir(folder)
	if content, _ := os.ReadFile(old); len(entries) != 2 || string(content) != "old" {
		t.Errorf("the folder holds %v, and the old file %q", entries, content)
	}
}
