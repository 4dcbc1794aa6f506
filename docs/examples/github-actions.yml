# For a repository that holds a plugin, its scenario.yaml and a baseline/ results folder.
# Set the repository variable QTAIL_REPOSITORY to the owner/name under which you keep qtail.
name: qtail gate
on: [push, pull_request]

jobs:
  gate:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/checkout@v4
        with:
          repository: ${{ vars.QTAIL_REPOSITORY }}
          path: qtail
      - name: Build and install qtail
        run: |
          qtail/scripts/run-paper --no-report
          sudo cmake --install qtail/build
      - name: Build the plugin, and run the study
        run: |
          cmake -S . -B build && cmake --build build
          qtail run scenario.yaml --plugin-path build --out new
      - name: Compare with the baseline
        run: qtail compare baseline new --markdown gate.md --junit gate.xml
      - if: always()
        run: cat gate.md >> "$GITHUB_STEP_SUMMARY"
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: qtail-results
          path: |
            new
            gate.xml
