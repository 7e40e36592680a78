package gitea

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	sdk "code.gitea.io/sdk/gitea"
)

const (
	// pageSize is the most that a server gives, unless it is set to give fewer.
	pageSize = 50
	maxPages = 200
)

var errLong = errors.New("the list is longer than what is read")

// list fetches every page. It asks for pages by number, so an address in a Link
// header is never followed. With errLong it returns the pages that it has read.
func list[T any](fetch func(sdk.ListOptions) ([]*T, *sdk.Response, error)) (all []*T, err error) {
	for page := 1; page <= maxPages; page++ {
		items, resp, err := fetch(sdk.ListOptions{Page: page, PageSize: pageSize})
		if err != nil {
			return nil, err
		}
		all = append(all, slices.DeleteFunc(items, func(item *T) bool { return item == nil })...)
		if !strings.Contains(strings.Join(resp.Header.Values("Link"), ","), `rel="next"`) {
			return all, nil
		}
	}
	return all, fmt.Errorf("%w, which is %d entries", errLong, len(all))
}
