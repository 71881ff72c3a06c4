package run

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"
)

// A console is standard error, shared by notes, what the FMU prints, and a progress bar.
type console struct {
	mutex        sync.Mutex
	to           io.Writer
	terminal     *os.File // It is nil if no bar is shown.
	began, drawn time.Time
	shown        int  // The length of the bar on the screen.
	midLine      bool // What the FMU printed last has no line end.
}

func newConsole(stderr, stdout io.Writer, resultsToStdout bool) *console {
	c := &console{to: stderr}
	if os.Getenv("TERM") != "dumb" && (!resultsToStdout || asTerminal(stdout) == nil) {
		c.terminal = asTerminal(stderr)
	}
	return c
}

func asTerminal(w io.Writer) *os.File {
	if file, isFile := w.(*os.File); isFile && term.IsTerminal(int(file.Fd())) {
		return file
	}
	return nil
}

// Write never fails, since a closed standard error is no reason to stop the FMU.
func (c *console) Write(text []byte) (int, error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.erase()
	if len(text) > 0 {
		_, _ = c.to.Write(text)
		c.midLine = text[len(text)-1] != '\n'
	}
	return len(text), nil
}

func (c *console) note(text string) { fmt.Fprintln(c, "note:", text) }

// clear leaves the cursor at the start of an empty line.
func (c *console) clear() {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.erase(); c.midLine {
		fmt.Fprintln(c.to)
		c.midLine = false
	}
}

func (c *console) erase() {
	if c.shown > 0 {
		fmt.Fprintf(c.to, "\r%*s\r", c.shown+2, "") // A terminal echoes Ctrl-C as two characters.
		c.shown = 0
	}
}

// progress draws the bar at most ten times a second, and not at all in a shorter run.
func (c *console) progress(start, now, stop float64) {
	if c.terminal == nil || stop <= start {
		return
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.began.IsZero() {
		c.began, c.drawn = time.Now(), time.Now()
	}
	if time.Since(c.drawn) < 100*time.Millisecond || c.midLine {
		return
	}
	width, _, err := term.GetSize(int(c.terminal.Fd()))
	if err != nil || width < 4 {
		width = 80
	}
	share := min(max((now-start)/(stop-start), 0), 1)
	line := fmt.Sprintf("%3d %% [%-24s] %.6g of %.6g s", int(100*share), strings.Repeat("#", int(24*share)), now, stop)
	if left := time.Since(c.began).Seconds() * (1 - share) / share; left < 1e9 {
		line += fmt.Sprintf(", %v left", time.Duration(left+0.5)*time.Second)
	}
	line = fmt.Sprintf("%-*s", c.shown, line)
	line = line[:min(len(line), width-3)]
	fmt.Fprint(c.to, "\r", line)
	c.shown, c.drawn = len(line), time.Now()
}
