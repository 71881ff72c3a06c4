package export

import (
	"slices"
	"testing"
)

func TestALaterRuleReplacesAnAttributeOfAnEarlierOne(t *testing.T) {
	outer, _ := rule{}.with("unit=V,min=0")
	inner, err := outer.with("unit=A")
	if err != nil || !slices.Equal(inner.attributes, []string{"min=0", "unit=A"}) || !slices.Equal(outer.attributes, []string{"unit=V", "min=0"}) {
		t.Errorf("the attributes are %v within %v, %v", inner.attributes, outer.attributes, err)
	}
}
