package archive_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/fmugen/fmugen/fmi/archive"
)

// zipped gives each file its name as its content. A header with a size is written as it is, to tell a lie.
func zipped(headers ...zip.FileHeader) []byte {
	var buffer bytes.Buffer
	w := zip.NewWriter(&buffer)
	for _, h := range headers {
		create := w.CreateHeader
		if h.UncompressedSize64 > 0 {
			create, h.CompressedSize64 = w.CreateRaw, uint64(len(h.Name))
		}
		if entry, err := create(&h); err == nil {
			_, _ = entry.Write([]byte(h.Name))
		}
	}
	w.Close()
	return buffer.Bytes()
}

func named(names ...string) []byte {
	var headers []zip.FileHeader
	for _, name := range names {
		headers = append(headers, zip.FileHeader{Name: name})
	}
	return zipped(headers...)
}

func withMode(mode fs.FileMode) []byte {
	h := zip.FileHeader{Name: "odd"}
	h.SetMode(mode | 0o777)
	return zipped(h)
}

func unpack(data []byte) (string, error) {
	r, err := archive.FromBytes(data)
	if err != nil {
		return "", err
	}
	return archive.Unpack(r, nil)
}

func TestHarmfulArchivesAreRefusedAndLeaveNothing(t *testing.T) {
	many := make([]string, 100_001)
	for i := range many {
		many[i] = fmt.Sprint(i)
	}
	good := named("a", "b/content")
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	for _, c := range []struct {
		data []byte
		want string
	}{
		{named("a", "../b"), `"../b" has a path that leaves`},
		{named("a/../../b"), "leaves"},
		{named(`a\..\..\b`), "leaves"},
		{named("/a"), "leaves"},
		{named(`\\host\a`), "leaves"},
		{named("C:a"), "leaves"},
		{named("a\x00"), "NUL"},
		{named(strings.Repeat("a/", 513)), "limit of 1024 bytes"},
		{named("a", "a/b"), `"a" both as a file and as a folder`},
		{named("a/b/c", "a"), "both as a file and as a folder"},
		{named(many...), "limit of 100000"},
		{withMode(fs.ModeSymlink), "is a link"},
		{withMode(fs.ModeNamedPipe), "neither a file nor a folder"},
		{zipped(zip.FileHeader{Name: "a", Flags: 1}), "encrypted"},
		{zipped(zip.FileHeader{Name: "a", Method: 14, UncompressedSize64: 1}), "method 14"},
		{zipped(zip.FileHeader{Name: "a", UncompressedSize64: 3 << 30}, zip.FileHeader{Name: "b", UncompressedSize64: 3 << 30}), "limit of 4 GiB"},
		{zipped(zip.FileHeader{Name: "a", UncompressedSize64: 1<<64 - 1}, zip.FileHeader{Name: "b", UncompressedSize64: 2}), "limit of 4 GiB"},
		{zipped(zip.FileHeader{Name: "a"}, zip.FileHeader{Name: "longer than it says", UncompressedSize64: 2}), "is damaged"},
		{bytes.Replace(good, []byte("b/contentb/content"), []byte("b/contentb/CONTENT"), 1), "b/content is damaged"},
		{good[:len(good)-10], "cut short"},
		{[]byte("<html>"), "not a ZIP archive"},
		{nil, "empty"},
	} {
		_, err := unpack(c.data)
		if left, _ := os.ReadDir(temporary); err == nil || !strings.Contains(err.Error(), c.want) || len(left) > 0 {
			t.Errorf("got %v and left %v, want %q", err, left, c.want)
		}
	}
}

func TestLargeFilesAreNotReadIntoMemory(t *testing.T) {
	r, _ := archive.FromBytes(zipped(zip.FileHeader{Name: "a.xml", UncompressedSize64: 257 << 20}, zip.FileHeader{Name: "b", UncompressedSize64: 2 << 30}))
	for name, want := range map[string]string{"a.xml": "limit of 256 MiB", "b": "limit of 1024 MiB"} {
		if _, err := archive.ReadFile(r, name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSloppyNamesAreTidied(t *testing.T) {
	r, err := archive.FromBytes(named("./", "a", "./a", `b\c`, "b/", "d//e", "empty/", "gr\x94\xe1e"))
	if err != nil {
		t.Fatal(err)
	}
	if err := fstest.TestFS(r, "a", "b/c", "d/e", "empty", "größe"); err != nil {
		t.Error(err)
	}
	if last, _ := archive.ReadFile(r, "a"); string(last) != "./a" || len(r.Warnings) != 2 {
		t.Errorf("a holds %q, with the warnings %q", last, r.Warnings)
	}
}

func FuzzUnpack(f *testing.F) {
	f.Add(named("a", `b\c`, "d/"))
	f.Add(named("a", "../b"))
	f.Add(withMode(fs.ModeSymlink))
	temporary := f.TempDir()
	f.Setenv("TMPDIR", temporary)
	f.Fuzz(func(t *testing.T, data []byte) {
		if folder, err := unpack(data); err == nil {
			os.RemoveAll(folder)
		}
		if left, _ := os.ReadDir(temporary); len(left) > 0 {
			t.Fatalf("%v lies outside the folder", left)
		}
	})
}

func Example() {
	folder, _ := os.MkdirTemp("", "example")
	defer os.RemoveAll(folder)
	path := filepath.Join(folder, "model.fmu")
	if err := archive.Write(path, map[string][]byte{"resources/table.txt": []byte("1 2 3")}); err != nil {
		panic(err)
	}
	r, err := archive.Open(path)
	if err != nil {
		panic(err)
	}
	defer r.Close()
	table, err := archive.ReadFile(r, "resources/table.txt")
	fmt.Println(string(table), err)
	// Output: 1 2 3 <nil>
}
