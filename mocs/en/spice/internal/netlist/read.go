package netlist

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
)

// reader turns a file and those that it includes into one list of cards.
type reader struct {
	read     func(name string) ([]byte, error)
	open     []string // the files being read, with their sections
	bytes    int
	includes int
	cards    []card
	notes    *Notes
}

func (r *reader) lines(name string) ([]string, error) {
	data, err := r.read(name)
	if pathError := new(fs.PathError); errors.As(err, &pathError) {
		err = pathError.Err
	}
	if r.bytes += len(data); err == nil && r.bytes > MaxBytes {
		err = fmt.Errorf("a netlist and its includes may hold at most %d MiB", MaxBytes>>20)
	}
	var lines []string
	if err == nil {
		lines, err = decode(data)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", name, err)
	}
	return lines, nil
}

func (r *reader) readMain(name string) (title string, err error) {
	lines, err := r.lines(name)
	if err != nil {
		return "", err
	}
	first := max(0, slices.IndexFunc(lines, func(line string) bool { return line != "" }))
	if strings.HasPrefix(lines[first], "(export") {
		return "", Position{name, first + 1}.Errorf("this is KiCad's netlist for a circuit board; export the one for SPICE")
	}
	if title = lines[first]; first > 0 && !isProse(title) || strings.HasPrefix(title, ".") {
		title = "" // An empty first line is a title too.
	} else if _, isCommand := fmiCommand(title); !isCommand {
		if lines[first] = ""; !isProse(title) {
			r.notes.Addf(Position{name, 1}, "the first line of a netlist is its title, so %.40q is not simulated; if it is an element, put a title above it", title)
		}
	}
	cards, err := cardsOf(name, lines)
	if err != nil {
		return "", err
	}
	r.open = []string{name}
	return strings.TrimLeft(title, "* "), r.add(cards)
}

// isProse tells a title from an element, which has a name, two nodes, and a number somewhere.
func isProse(line string) bool {
	words := strings.Fields(strings.ToLower(line))
	return len(words) < 4 || !strings.ContainsAny(words[0][:1], "rclkviefghbdsqmx") ||
		!strings.ContainsAny(words[0], "0123456789") && !slices.Contains(words[1:3], Ground) && !strings.ContainsAny(words[3][:1], "0123456789{")
}

func (r *reader) add(cards []card) (err error) {
	for i := 0; i < len(cards) && err == nil; i++ {
		c := cards[i]
		switch keyword := c.keyword(); {
		case keyword == ".end" && len(r.open) == 1:
			return r.addAfterEnd(cards[i+1:])
		case keyword == ".end":
		case keyword == ".control":
			length := indexOf(cards[i:], ".endc")
			if length < 0 {
				return c.Errorf(".control has no .endc")
			}
			r.addControl(cards[i+1 : i+length])
			i += length
		case sectionName(cards[i:]) != "":
			i += indexOf(cards[i:], ".endl") // A section counts only where a .lib asks for it.
		case keyword == ".include" || keyword == ".inc" || keyword == ".lib":
			err = r.include(c)
		default:
			r.cards = append(r.cards, c)
		}
	}
	return err
}

func (r *reader) addAfterEnd(cards []card) error {
	for _, c := range cards {
		if c.keyword() == fmiKeyword {
			r.cards = append(r.cards, c)
		}
	}
	if i := slices.IndexFunc(cards, func(c card) bool { return c.keyword() != fmiKeyword }); i >= 0 {
		r.notes.Addf(cards[i].Position, "the lines after .end are not simulated")
	}
	return nil
}

func indexOf(cards []card, keyword string) int {
	return slices.IndexFunc(cards, func(c card) bool { return c.keyword() == keyword })
}

// controlTran marks the command tran of a .control block, which serves where there is no .tran.
const controlTran = "*tran"

func (r *reader) addControl(commands []card) {
	for _, c := range commands {
		switch keyword := c.keyword(); keyword {
		case "tran":
			c.text = controlTran + strings.TrimLeft(c.text, separators)[len(keyword):]
			r.cards = append(r.cards, c)
		case fmiKeyword:
			r.cards = append(r.cards, c)
		case "alter", "altermod", "alterparam", "option", "options":
			r.notes.Addf(c.Position, "the commands of a .control block are not run, so this %s has no effect", keyword)
		}
	}
}
