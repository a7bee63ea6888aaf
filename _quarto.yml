project:
  type: website
  output-dir: _docs

website:
  title: socialgraph
  search: true
  page-navigation: true
  navbar:
    background: light
    search: true
  sidebar:
    style: floating
    collapse-level: 1
    contents:
      - text: Overview
        href: index.ipynb
      - section: Tutorials
        contents: 1_tutorials/*.ipynb
      - section: The paper
        contents: 2_paper/*.ipynb
      - section: Twins
        contents: 3_twins/*.ipynb
      - section: Privacy
        contents: 4_privacy/*.ipynb
      - section: Spreading
        contents: 5_spreading/*.ipynb
      - section: Look-up
        contents: 6_reference/*.ipynb
      - section: Internals
        contents:
          - section: Core
            contents: 7_internals/1_core/*.ipynb
          - section: Files
            contents: 7_internals/2_files/*.ipynb
          - section: Analysis
            contents: 7_internals/3_analysis/*.ipynb
          - section: Models
            contents: 7_internals/4_models/*.ipynb
          - section: Reports
            contents: 7_internals/5_reports/*.ipynb
          - section: Scale
            contents: 7_internals/6_scale/*.ipynb
          - section: Interface
            contents: 7_internals/7_interface/*.ipynb

format:
  html:
    theme: litera
    css: styles.css
    toc: true
    html-math-method: mathml
