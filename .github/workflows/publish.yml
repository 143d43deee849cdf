name: Test and publish

on:
  push:
    branches: [main]
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 24
      # It builds what is published below. The tests on real recordings are skipped, since those are not in the repository.
      - run: npm test
      - name: Gather the single file and the package
        run: |
          mkdir release
          cp dist/index.html release/rolandic.html
          npm pack ./pkg --ignore-scripts --pack-destination release
      - uses: actions/upload-artifact@v7
        with:
          name: release
          path: release
      - uses: actions/upload-pages-artifact@v5
        with:
          path: dist

  page:
    if: github.ref == 'refs/heads/main'
    needs: test
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v5

  release:
    if: github.ref_type == 'tag'
    needs: test
    runs-on: ubuntu-latest
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
    steps:
      - uses: actions/download-artifact@v8
        with:
          name: release
      # A release that was drafted on GitHub's own page exists already.
      - run: |
          gh release view "$GITHUB_REF_NAME" || gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes
          gh release upload "$GITHUB_REF_NAME" rolandic.html rolandic-*.tgz --clobber
