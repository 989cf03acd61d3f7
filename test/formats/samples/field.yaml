sensors:
  - id: weir
    lat: 47.37
    lon: 8.54
    reward: 1500
    radius: 30.5
    required: true
  - {id: mill, lat: 47.3712, lon: 8.5421, reward: 2.5, radius: 40}
  - {id: pond, lat: 47.3725, lon: 8.5399, reward: 3, radius: 25}
