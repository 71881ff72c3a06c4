package summary

import (
	"bytes"
	"errors"
	"fmt"
	"html/template"
	"io"
	"strings"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/templates"
	"github.com/fmugen/fmugen/wrapper"
)

// Graphviz also reads HTML entities in a label.
var dotEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")

// DOT writes the cluster tree for Graphviz, with an edge from each master to each of its slaves.
func DOT(w io.Writer, r *wrapper.Report) error {
	if r.Root.MoC == "" {
		return errors.New("there is no cluster tree to draw: the FMU was not made by fmugen, or the model has no modules")
	}
	var text strings.Builder
	fmt.Fprintf(&text, "digraph \"%s\" {\n  node [shape=box];\n", dotEscaper.Replace(printable(r.Description.Name)))
	queue := []wrapper.Cluster{r.Root}
	for i := 0; i < len(queue); i++ {
		lines := append([]string{queue[i].Title()}, moduleNames(queue[i].Modules)...)
		for k := range lines {
			lines[k] = dotEscaper.Replace(printable(lines[k]))
		}
		fmt.Fprintf(&text, "  c%d [label=\"%s\"];\n", i, strings.Join(lines, `\n`))
		for _, slave := range queue[i].Slaves {
			fmt.Fprintf(&text, "  c%d -> c%d;\n", i, len(queue))
			queue = append(queue, slave)
		}
	}
	_, err := io.WriteString(w, text.String()+"}\n")
	return err
}

// HTML returns the FMU's documentation page.
func HTML(r *wrapper.Report) ([]byte, error) {
	const name = "documentation.html.tmpl"
	page := template.Must(template.New(name).Funcs(template.FuncMap{
		"moduleNames": moduleNames, "shown": shown[wrapper.Cluster], "hidden": hidden[wrapper.Cluster], "meaning": meaning,
	}).ParseFS(templates.Files, name))
	var text bytes.Buffer
	err := page.Execute(&text, struct {
		*wrapper.Report
		Variables [][]string
	}{r, variableTable(&r.Description)})
	return text.Bytes(), err
}

func meaning(u fmi.Unit) string {
	si := fmi.SIUnit(u.Exponents).Name
	switch {
	case u.Factor == 0:
		return "not known"
	case u.Offset != 0:
		return fmt.Sprintf("%.9g %s, from %.9g %[2]s", u.Factor, si, u.Offset)
	}
	return fmt.Sprintf("%.9g %s", u.Factor, si)
}
