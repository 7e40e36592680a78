package github

import (
	"errors"
	"fmt"
	"strings"

	gh "github.com/google/go-github/v60/github"
)

const (
	pageSize = 100
	// maxPages is ten times the 1,000 open pull requests that GitHub advises.
	maxPages = 100
)

// list fetches every page and converts the items. It asks for pages by number,
// so an address in a Link header is never followed.
func list[From, To any](convert func(From) To, fetch func(gh.ListOptions) ([]From, *gh.Response, error)) ([]To, error) {
	return listUntil(nil, convert, fetch)
}

// listUntil is list for the part before the first item that is past, if past is
// not nil. It then also ends at the last page that it may read.
func listUntil[From, To any](past func(From) bool, convert func(From) To, fetch func(gh.ListOptions) ([]From, *gh.Response, error)) ([]To, error) {
	var all []To
	for page := 1; page <= maxPages; page++ {
		items, resp, err := fetch(gh.ListOptions{Page: page, PerPage: pageSize})
		if err != nil {
			return nil, err
		}
		for _, item := range items {
			if past != nil && past(item) {
				return all, nil
			}
			all = append(all, convert(item))
		}
		if !strings.Contains(strings.Join(resp.Header.Values("Link"), ","), `rel="next"`) || past != nil && page == maxPages {
			return all, nil
		}
		if resp.NextPage != page+1 {
			return nil, errors.New("the list goes on, but not by page numbers; upgrade the tools")
		}
		if past == nil && resp.LastPage > maxPages {
			break
		}
	}
	return nil, fmt.Errorf("the list has over %d entries, which is the most that is read", pageSize*maxPages)
}

// same is the conversion for a list that is wanted as GitHub gives it.
func same[T any](item T) T { return item }
