package petri_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var heading = regexp.MustCompile(`(?s)^.*?\nimport (\(.*?\)|"[^"]*")\n\n`)

func TestTheGuideShowsEachFileAsItIs(t *testing.T) {
	guide, err := os.ReadFile("../adding-a-moc.md")
	must(t, err)
	own, _ := filepath.Glob("*.go")
	model, _ := filepath.Glob("*/*.go")
	shown := 0
	for _, name := range append(own, model...) {
		if strings.HasSuffix(name, "_test.go") {
			continue
		}
		code, err := os.ReadFile(name)
		must(t, err)
		if shown++; !strings.Contains(string(guide), "```go\n"+string(heading.ReplaceAll(code, nil))+"```\n") {
			t.Errorf("the guide lacks %s from its imports on; copy it there", name)
		}
	}
	if blocks := strings.Count(string(guide), "```go\n"); blocks != shown {
		t.Errorf("the guide has %d blocks of Go for %d files", blocks, shown)
	}
}
