package txbody_test

import (
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// The explorer's tests read the same file.
func TestUnreadLinesAgreeWithTheVectors(t *testing.T) {
	data, err := os.ReadFile("testdata/unread.json")
	if err != nil {
		t.Fatal(err)
	}
	var vectors []struct {
		Name   string
		Text   string
		Unread []txbody.UnreadLine
	}
	if err := json.Unmarshal(data, &vectors); err != nil || len(vectors) == 0 {
		t.Fatalf("%d vectors: %v", len(vectors), err)
	}
	for _, v := range vectors {
		if got := txbody.UnreadLines(v.Text); !slices.Equal(got, v.Unread) {
			t.Errorf("%s: %+v, want %+v", v.Name, got, v.Unread)
		}
	}
}

func TestATextThatIsTooLongHasNoUnreadLines(t *testing.T) {
	text := "GITCOIN_SLIP: pay\n" + strings.Repeat("x\n", txbody.MaxLength) + "FROM: alice"
	if got := txbody.UnreadLines(text); got != nil {
		t.Errorf("it has %d", len(got))
	}
}
