package modelxml

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/beevik/etree"

	"github.com/fmugen/fmugen/fmi"
)

// structure reads ModelStructure. No fault there stops a run, since to depend on all is always a safe reading.
func (r *reader) structure(root *etree.Element, d *fmi.Description) {
	index := fmi.NewIndex(d)
	find := func(text string) (uint32, *fmi.Variable) {
		key, err := strconv.ParseUint(text, 10, 32)
		if err != nil {
			return 0, nil
		}
		return uint32(key), index.Key(uint32(key))
	}
	attribute := pick(r.version, "valueReference", "index")
	for _, l := range unknownLists(d) {
		r.place = fmt.Sprintf("<%s> in <ModelStructure>", pick(r.version, l.fmi3, l.fmi2))
		for _, e := range root.FindElements("ModelStructure/" + pick(r.version, l.fmi3, l.fmi2+"/Unknown")) {
			key, v := find(word(e, attribute))
			if v == nil {
				r.warnf("no variable has the %s %q; the entry is ignored", attribute, word(e, attribute))
				continue
			}
			u := fmi.Unknown{Reference: key, OnAll: e.SelectAttr("dependencies") == nil}
			for text := range strings.FieldsSeq(word(e, "dependencies")) {
				key, known := find(text)
				if known == nil {
					r.warnf("%q depends on the %s %q, which no variable has; it is taken to depend on all", v.Name, attribute, text)
					u.Dependencies, u.OnAll = nil, true
					break
				}
				u.Dependencies = append(u.Dependencies, key)
			}
			*l.unknowns = append(*l.unknowns, u)
		}
	}
}
