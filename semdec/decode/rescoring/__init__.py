"""The one step that may prefer another labelled path of G to the one that a search proposed."""
