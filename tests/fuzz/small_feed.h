// An invented GTFS feed in its parts, as bundles. They are small, so that they are read quickly.

#pragma once

namespace tapledger {

inline constexpr const char* kFeedNetwork =
    "\fgtfs/agency.txt\nagency_id,agency_name,agency_timezone\ncity,City,Europe/Amsterdam\n"
    "\fgtfs/routes.txt\nroute_id,route_type,network_id\n5,3,bus\n6,0,\n"
    "\fgtfs/stops.txt\nstop_id,parent_station,zone_id,stop_lat,stop_lon\n"
    "a,,1,52.1,5.1\nb,hub,2,52.2,5.1\nhub,,,,\nc,,2,52.3,5.1\n";

inline constexpr const char* kFeedCalendar =
    "\fgtfs/calendar.txt\n"
    "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
    "all,1,1,1,1,1,1,1,20240101,20991231\n"
    "\fgtfs/calendar_dates.txt\nservice_id,date,exception_type\nall,20240306,2\n";

inline constexpr const char* kFeedTrips =
    "\fgtfs/trips.txt\nroute_id,service_id,trip_id,direction_id,block_id,shape_id\n"
    "5,all,day,0,x,s\n5,all,night,1,x,\n6,all,often,0,,\n"
    "\fgtfs/stop_times.txt\n"
    "trip_id,stop_sequence,stop_id,arrival_time,departure_time,shape_dist_traveled\n"
    "day,1,a,8:00:00,8:00:00,0\nday,2,b,,,12\nday,9,c,8:31:00,8:32:00,24\n"
    "night,1,c,23:50:00,23:50:00,\nnight,2,a,25:10:00,25:10:00,\n"
    "often,1,a,0:00:00,0:00:00,\noften,2,c,0:12:00,0:12:00,\n"
    "\fgtfs/"
    "frequencies.txt\ntrip_id,start_time,end_time,headway_secs\noften,8:00:00,9:00:00,1200\n";

}  // namespace tapledger
