global:
  scrape_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: arena
    static_configs:
      - targets: ["server:5080"]
