package gitea

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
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
func list[T any](fetch func(sdk.ListOptions) ([]*T, *sdk.Response, error)) ([]*T, error) {
	return listWhile(hasNext, fetch)
}

func hasNext(h http.Header, _ int) bool {
	return strings.Contains(strings.Join(h.Values("Link"), ","), `rel="next"`)
}

// isShort is for a list that has pages and no Link header, as that of forks.
func isShort(h http.Header, read int) bool {
	total, _ := strconv.Atoi(h.Get("X-Total-Count")) // with none, one page is all
	return read < total
}

func listWhile[T any](more func(h http.Header, read int) bool, fetch func(sdk.ListOptions) ([]*T, *sdk.Response, error)) (all []*T, err error) {
	for page := 1; page <= maxPages; page++ {
		items, resp, err := fetch(sdk.ListOptions{Page: page, PageSize: pageSize})
		if err != nil {
			return nil, err
		}
		all = append(all, slices.DeleteFunc(items, func(item *T) bool { return item == nil })...)
		if !more(resp.Header, len(all)) {
			return all, nil
		}
	}
	return all, fmt.Errorf("%w, which is %d entries", errLong, len(all))
}
